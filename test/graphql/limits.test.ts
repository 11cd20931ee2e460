import { runStatement, selectRows, tableName } from "@forc-index/tables";
import { getIntrospectionQuery } from "graphql";
import { afterAll, expect, test, vi } from "vitest";
import { place, startPlatform } from "./service.ts";
import { swap, swapAt, swapsIn } from "./swaps.ts";

const platform = await startPlatform();
afterAll(() => platform.close());
const amm = await platform.deploy("acme/amm", [swap]);
await amm.commit(1, swapsIn(1, 1, 150));
await platform.deploy("beta/amm", [swap]);
const server = await platform.startServer();
const COUNT = "{ Swap { totalCount } }";
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(" ");

/** Makes every query of acme's table hang for as long as `body` runs. */
function whileLocked(body) {
  return platform.sql.begin(async (transaction) => {
    await transaction.unsafe(`lock table ${tableName(amm.id, swap)}`);
    await body(transaction);
  });
}
const blocked = async () => {
  const rows =
    await platform.sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  return rows.length;
};

const doubling = repeat(
  30,
  (n) => `fragment F${n} on __Type { a: ofType { ...F${n + 1} } b: ofType { ...F${n + 1} } }`,
);

test.each([
  ["page size", "{ Swap(first: 10001) { nodes { amount } } }", /"first" is 10001, and can be at most 10000/],
  ["offset", "{ Swap(offset: 1000001) { nodes { amount } } }", /at most 1000000/],
  ["cost in rows", `{ ${repeat(60, (n) => `a${n}: Swap(first: 10000) { nodes { amount } }`)} }`, /costs more than/],
  ["cost in statements", `{ ${repeat(401, (n) => `a${n}: Swap { totalCount }`)} }`, /costs more than/],
  ["cost of introspection", `{ ${repeat(400, (n) => `a${n}: __schema { types { name } }`)} }`, /costs/],
  [
    "conditions",
    `{ Swap(where: { or: [${repeat(1000, (n) => `{ amount: { eq: ${n} } }`)}] }) { totalCount } }`,
    /2000 keys/,
  ],
  ["brackets", `{ Swap(where: ${"{ not: ".repeat(5000)}`, /levels of brackets/],
  ["tokens", `{ Swap(where: { amount: { in: [${"1 ".repeat(50_000)}] } }) { totalCount } }`, /50000 tokens/],
  ["repetition", `{ ${"__typename ".repeat(5000)} }`, /repeats itself/],
  ["fragments", `{ __type(name: "Swap") { ...F0 } } ${doubling} fragment F30 on __Type { name }`, /5000 fields/],
])("the limit on %s", async (_, query, message) => {
  const refusal = await server.refusal("acme/amm", query);
  expect(refusal).toMatch(/^LIMIT_EXCEEDED/);
  expect(refusal).toMatch(message);
});

test("a large variable costs each time that it is used", async () => {
  const variables = { in: Array(100_000).fill("1") };
  const where = "where: { amount: { in: $in } }";
  for (const fields of [
    repeat(30, (n) => `a${n}: Swap(${where}) { totalCount }`),
    `Swap(${where}) { ${repeat(30, (n) => `a${n}: groups(by: memo) { count }`)} }`,
  ]) {
    expect(await server.refusal("acme/amm", `query($in: [U64]) { ${fields} }`, variables)).toMatch(/costs more than/);
  }
});

test("large and ordinary queries hit no limit", async () => {
  expect((await server.query("acme/amm", "{ Swap { nodes { amount } } }")).Swap.nodes).toHaveLength(100);
  const query =
    "query($in: [U64]) { Swap(first: 10000, where: { amount: { in: $in } }) { nodes { amount pool { _0 _1 } } } }";
  const { Swap } = await server.query("acme/amm", query, { in: Array.from({ length: 100_000 }, (_, n) => n) });
  expect(Swap.nodes).toHaveLength(150);
});

test("depth, which does not apply to introspection, groups and reply size", async () => {
  const strict = await platform.startServer({ limits: { maxDepth: 3, maxPageSize: 149, maxReplyBytes: 2000 } });
  expect(await strict.refusal("acme/amm", "{ Swap { nodes { pool { _0 } } } }")).toMatch(/more than 3 fields deep/);
  expect(await strict.refusal("acme/amm", "{ Swap { groups(by: amount) { count } } }")).toMatch(/more than 149 groups/);
  expect(await strict.refusal("acme/amm", "{ Swap { nodes { _tx_id } } }")).toMatch(/larger than 2000 bytes/);
  const shallow = await platform.startServer({ limits: { maxDepth: 3 } });
  expect(await shallow.query("acme/amm", getIntrospectionQuery())).toHaveProperty("__schema.types");
});

test("body size, declared or not", async () => {
  const small = await platform.startServer({ limits: { maxBodyBytes: 100 } });
  const send = (body) =>
    fetch(small.url("acme/amm"), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
      duplex: "half",
    });
  const large = JSON.stringify({ query: COUNT + " ".repeat(100) });
  for (const body of [large, new Blob([large]).stream()]) {
    const response = await send(body);
    expect([response.status, (await response.json()).errors[0].message]).toEqual([
      413,
      expect.stringMatching(/100 bytes/),
    ]);
  }
  expect((await send(new Blob([JSON.stringify({ query: COUNT })]).stream())).status).toBe(200);
});

test("request rate, by client and by namespace", async () => {
  const limits = { requestsPerClient: 1 / 600, burstSeconds: 1201 };
  const statuses = async (target, requests) => {
    const found = [];
    for (const [path, via] of requests)
      found.push((await target.post(path, COUNT, {}, { "x-forwarded-for": via })).status);
    return found;
  };
  const direct = await platform.startServer({ limits });
  expect(
    await statuses(
      direct,
      ["a", "b", "c"].map((via) => ["acme/amm", via]),
    ),
  ).toEqual([200, 200, 429]);
  const refused = await direct.post("acme/amm", COUNT);
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(500);
  expect((await refused.json()).errors[0].extensions).toEqual({ code: "RATE_LIMITED" });

  const namespaceRate = (namespace) => (namespace === "beta" ? 1 / 1200 : undefined);
  const proxied = await platform.startServer({ limits: { ...limits, trustedProxies: 1 }, namespaceRate });
  const addresses = ["x, 2001:db8::1", "y, 2001:db8:0:0:5::2", "z, 2001:db8::3", "2001:db8:0:1::1"];
  expect(
    await statuses(
      proxied,
      addresses.map((via) => ["acme/amm", via]),
    ),
  ).toEqual([200, 200, 429, 200]);
  expect(
    await statuses(
      proxied,
      ["192.0.2.1", "192.0.2.2"].map((via) => ["beta/amm", via]),
    ),
  ).toEqual([200, 429]);
});

test("statement time, and time in the queue", async () => {
  const hasty = await platform.startServer({
    limits: { statementTimeoutMs: 1000, connectionsPerNamespace: 1, queueTimeoutMs: 50 },
  });
  await whileLocked(async () => {
    const refusals = await Promise.all([hasty.refusal("acme/amm", COUNT), hasty.refusal("acme/amm", COUNT)]);
    expect(refusals.sort()).toEqual([
      expect.stringMatching(/^TIMEOUT.*1000 ms.*indexes/),
      expect.stringMatching(/^UNAVAILABLE/),
    ]);
  });
  expect(await hasty.query("acme/amm", COUNT)).toEqual({ Swap: { totalCount: 150 } });
});

test("one tenant's slow queries leave connections for the others", async () => {
  let slow = [];
  await whileLocked(async () => {
    slow = Array.from({ length: 30 }, () => server.query("acme/amm", COUNT));
    await vi.waitFor(async () => expect(await blocked()).toBe(4), 10_000);
    const quick = await Promise.all(Array.from({ length: 30 }, () => server.query("beta/amm", COUNT)));
    expect(quick).toEqual(Array(30).fill({ Swap: { totalCount: 0 } }));
    expect(await blocked()).toBe(4);
  });
  expect(await Promise.all(slow)).toEqual(Array(30).fill({ Swap: { totalCount: 150 } }));
});

test("a reply is one snapshot, though a block is committed between its statements", async () => {
  const beta = await platform.deploy("acme/second", [swap]);
  const query =
    "{ before: second { Swap { totalCount } } amm { Swap { totalCount } } second { Swap { totalCount } _meta { indexedHeight } } }";
  let reply = Promise.resolve();
  await whileLocked(async () => {
    reply = server.query("acme", query);
    await vi.waitFor(async () => expect(await blocked()).toBe(1), 10_000);
    await beta.commit(9, swapsIn(9, 1, 2));
  });
  expect((await reply).second).toEqual({ Swap: { totalCount: 0 }, _meta: { indexedHeight: 0 } });
  expect((await server.query("acme", query)).second).toEqual({ Swap: { totalCount: 2 }, _meta: { indexedHeight: 9 } });
});

test("a late page, a late block and a late time are found through the primary key", async () => {
  const { id, commit } = await platform.deploy("acme/large", [swap]);
  await commit(20_000, { Swap: Array.from({ length: 20_000 }, (_, height) => swapAt(height, 0, height)) });
  await platform.sql.unsafe(`analyze ${tableName(id, swap)}`);
  const order = [{ path: ["_id"], descending: false }];
  const late = place(19_000);
  for (const filter of [
    { bounds: [{ order, position: [late._id], inclusive: true }] },
    { where: { op: "gte", path: ["_block_height"], value: 19_000 } },
    { where: { op: "gte", path: ["_timestamp"], value: late._timestamp } },
  ]) {
    const { text, values } = selectRows(
      { deploymentId: id, table: swap },
      { columns: swap.columns, order, limit: 20, ...filter },
    );
    const [[[{ Plan }]]] = await runStatement(platform.sql, {
      text: `explain (analyze, buffers, format json) ${text}`,
      values,
    });
    expect(Plan["Actual Rows"]).toBe(20);
    // The table has about 450 pages.
    expect(Plan["Shared Hit Blocks"] + Plan["Shared Read Blocks"]).toBeLessThan(120);
  }
});
