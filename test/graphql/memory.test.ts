import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { runBounded, selectRows } from "@forc-index/tables";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { modelOf } from "../entities/entity-store.ts";
import { startMarket } from "../entities/market.ts";
import { field, place, table } from "./service.ts";

const MIB = 1024 * 1024;
const platform = await startMarket();
afterAll(() => platform.close());
const entities = modelOf(`
  type Doc @entity { id: ID! body: String! }
  type Link @entity { id: ID! doc: Doc }`);
const blob = table("Blob", field("n", "U32"), field("text", "String"), field("bytes", "Bytes"), field("json", "Json"));
const model = { ...entities, tables: [...entities.tables, blob] };
const range = (count) => Array.from({ length: count }, (_, index) => index);
const idOf = (n) => String(n).padStart(2, "0");
const bodyOf = (n) => idOf(n).repeat(250_000);
const COUNT = 40;

/** 20 MB of entities, and as much of event rows. The first row is small, so that it says nothing of the rest. */
async function deployFull(path) {
  const deployment = await platform.deploy(path, model);
  const changes = range(COUNT).flatMap((n) => [
    ["Doc", 1, { id: idOf(n), body: bodyOf(n) }],
    ["Link", 1, { id: idOf(n), doc: idOf(n) }],
  ]);
  const rows = range(COUNT).map((n) => ({ ...place(1, n), n, text: n ? bodyOf(n) : "", bytes: "0x", json: [] }));
  await deployment.commit(1, changes, { Blob: rows });
  return deployment;
}
await Promise.all(["acme/docs", "beta/docs"].map(deployFull));
const start = (limits) => platform.startServer({ modelOf: () => model, limits: { trustedProxies: 1, ...limits } });
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** Starts a request, and reads nothing of its reply. */
async function stall(server, path, query, client = "192.0.2.1") {
  const url = `${server.url(path)}?query=${encodeURIComponent(query)}`;
  const sent = request(url, { agent: false, headers: { "x-forwarded-for": client } }).on("error", () => {});
  onTestFinished(() => sent.destroy());
  const [response] = await once(sent.end(), "response");
  return response.on("error", () => {});
}

async function readEvents(response, count) {
  const events = [];
  let rest = "";
  for await (const piece of response.setEncoding("utf8")) {
    const lines = piece.includes("\n") ? (rest + piece).split("\n") : [rest + piece];
    rest = lines.pop();
    events.push(...lines.filter((line) => line.startsWith("data: {")).map((line) => JSON.parse(line.slice(6))));
    if (events.length >= count || events.at(-1)?.errors) break;
  }
  return events;
}

test.each([
  ["text", "é".repeat(50_000)],
  ["bytes", `0x${"ab".repeat(50_000)}`],
  ["json", ["x".repeat(100_000)]],
  // 4,500 bytes of JSON, which take about 100,000 once parsed.
  ["json", Array(1500).fill({})],
])("Postgres sends only the rows that fit, of %s", async (name, value) => {
  const { id, commit } = await platform.deploy(`sizes/${name}${value.length}`, { tables: [blob] });
  const rows = range(10).map((n) => ({ ...place(1, n), n, text: "", bytes: "0x", json: 0, [name]: value }));
  await commit(1, [], { Blob: rows });
  const columns = blob.columns.filter((column) => ["n", name].includes(column.name));
  const order = [{ path: ["n"], descending: true }];
  const statement = selectRows({ deploymentId: id, table: blob }, { columns, order, limit: 10 });
  const position = columns.findIndex((column) => column.name === "n");
  const numbersWithin = async (bytes) =>
    (await runBounded(platform.sql, statement, bytes)).rows.map((cells) => Number(cells[position]));
  expect(await numbersWithin(350_000)).toEqual([9, 8, 7]);
  expect(await numbersWithin(50_000)).toEqual([]);
  expect(await numbersWithin(1_100_000)).toEqual(range(10).reverse());
  expect((await runBounded(platform.sql, statement, 0)).totalBytes / 1e6).toBeCloseTo(1, 1);
});

const LARGE = {
  entities: "{ Doc { nodes { body } } }",
  "past entities": "{ Doc(block: 1) { nodes { body } } }",
  "event rows": "{ Blob { nodes { text } } }",
  relations: "{ Link { nodes { doc { body } } } }",
  "groups' keys": "{ Doc { groups(by: body) { count } } }",
  "the keys of an order": "{ Doc(orderBy: { body: ASC }) { pageInfo { endCursor } } }",
};
const [tight, roomy] = [await start({ memoryBytes: 16 * MIB }), await start({ memoryBytes: 64 * MIB })];

test.each(Object.entries(LARGE))("%s that would not fit are refused, and otherwise come whole", async (_, query) => {
  expect(await tight.refusal("acme/docs", query)).toMatch(/^LIMIT_EXCEEDED.*8388608 bytes of memory/);
  const [{ nodes, groups, pageInfo }] = Object.values(await roomy.query("acme/docs", query));
  if (pageInfo) expect(Buffer.from(pageInfo.endCursor, "base64url").includes(bodyOf(COUNT - 1))).toBe(true);
  else expect(nodes ?? groups).toHaveLength(COUNT);
  const bodies = nodes?.slice(1).map(({ body, text, doc }) => body ?? text ?? doc.body) ?? [];
  expect(bodies.every((body, n) => body === bodyOf(n + 1))).toBe(true);
});

test.each([
  ["entities", "Doc(fromBlock: 0) { node { body } }"],
  ["event rows", "Blob(fromBlock: 0) { node { body: text } }"],
  ["relations", "Link(fromBlock: 0) { node { doc { body } } }"],
])(
  "subscribers get each of many large %s once, within a budget that is smaller than they are",
  async (_, selection) => {
    const server = await start({ memoryBytes: 8 * MIB, maxReplyBytes: MIB });
    const follow = async () => readEvents(await stall(server, "acme/docs", `subscription { e: ${selection} }`), COUNT);
    for (const events of await Promise.all([follow(), follow()])) {
      expect(events.at(-1).errors).toBeUndefined();
      const bodies = events.map(({ data }) => data.e.node.body ?? data.e.node.doc.body);
      expect(bodies.map((body, n) => n === 0 || body === bodyOf(n))).toEqual(Array(COUNT).fill(true));
    }
  },
);

test("a row that is larger than a batch comes alone, and one that cannot fit beside its event ends the subscription", async () => {
  const { commit } = await platform.deploy("huge/docs", model);
  const sizes = [1, 3 * MIB, 1, 5 * MIB];
  const rows = sizes.map((size, n) => ({ ...place(1, n), n, text: "x".repeat(size), bytes: "0x", json: 0 }));
  await commit(1, [], { Blob: rows });
  const events = await readEvents(
    await stall(tight, "huge/docs", "subscription { Blob(fromBlock: 0) { node { text } } }"),
    4,
  );
  expect(events.map(({ data, errors }) => data?.Blob.node.text.length ?? errors[0].extensions.code)).toEqual([
    ...sizes.slice(0, 3),
    "LIMIT_EXCEEDED",
  ]);
});

const from = (client) => ({ "x-forwarded-for": client });
const SMALL = "{ Link(first: 1) { nodes { id doc { id } } } }";

test("a reply counts until it is read, and leaves room for small queries and for other tenants", async () => {
  const server = await start({ memoryBytes: 64 * MIB, sendTimeoutMs: 600_000, queueTimeoutMs: 500 });
  const unread = await stall(server, "acme/docs", LARGE.entities);
  expect(await server.refusal("acme/docs", LARGE.entities, {}, from("192.0.2.2"))).toMatch(
    /^UNAVAILABLE.*large replies/,
  );
  expect(await server.refusal("beta/docs", LARGE.entities, {}, from("192.0.2.1"))).toMatch(/^UNAVAILABLE/);
  expect(await server.refusal("beta/docs", LARGE.entities, {}, from("192.0.2.2"))).toBeUndefined();
  expect(await server.refusal("acme/docs", SMALL, {}, from("192.0.2.1"))).toBeUndefined();
  await once(unread.resume(), "end");
  expect(await server.refusal("acme/docs", LARGE.entities)).toBeUndefined();
});

test("a client that does not read is disconnected, but only once its memory is needed", async () => {
  const server = await start({ memoryBytes: 64 * MIB, sendTimeoutMs: 50 });
  const slow = await stall(server, "acme/docs", LARGE.entities);
  await sleep(300);
  await once(slow.resume(), "end");
  const stalled = await stall(server, "acme/docs", LARGE.entities);
  expect(await server.refusal("acme/docs", LARGE.entities, {}, from("192.0.2.2"))).toBeUndefined();
  stalled.resume();
  await eventually(() => expect([stalled.destroyed, stalled.complete]).toEqual([true, false]));
});

test("an event counts until it is read", async () => {
  const server = await start({ memoryBytes: 64 * MIB, sendTimeoutMs: 600_000, queueTimeoutMs: 500 });
  const aliases = range(40).map((n) => `a${n}: body`);
  const query = `subscription { Doc(fromBlock: 0, where: { id: { eq: "01" } }) { node { ${aliases} } } }`;
  const subscriber = await stall(server, "acme/docs", query);
  await eventually(() => expect(subscriber.readableLength).toBeGreaterThan(1000));
  expect(await server.refusal("acme/docs", LARGE.entities)).toMatch(/^UNAVAILABLE/);
  subscriber.resume();
  await eventually(async () => expect(await server.refusal("acme/docs", LARGE.entities)).toBeUndefined());
});

test("a stalled subscriber's rows make way for others, and it later gets them all", async () => {
  const server = await start({ memoryBytes: 16 * MIB, sendTimeoutMs: 600_000 });
  const query = "subscription { Doc(fromBlock: 0) { node { id body } } }";
  const stalled = [];
  for (const _ of range(4)) stalled.push(await stall(server, "acme/docs", query));
  await sleep(1000);
  expect((await server.query("acme/docs", "{ Doc(first: 4) { nodes { body } } }")).Doc.nodes).toHaveLength(4);
  for (const events of await Promise.all(stalled.map((response) => readEvents(response, COUNT)))) {
    expect(events.map(({ data }) => data.Doc.node.id)).toEqual(range(COUNT).map(idOf));
  }
});
