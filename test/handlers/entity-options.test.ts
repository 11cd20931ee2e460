import { createClient } from "graphql-sse";
import { expect, onTestFinished, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock, makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { entityRows, failed, loggedLines, withHandlers } from "./with-handlers.ts";

const payments = (count) => makeChain(range(1, count).map((amount) => [payment(amount)]));

test("Int, Float, JSON and Decimal are stored, searched and summed exactly", async () => {
  const entities =
    "type Row @entity { id: ID! int: Int! float: Float! floats: [Float!] json: JSON price: Decimal! prices: [Decimal!] }";
  const source = `on.Paid(({ event }) => {
    const n = Number(event.amount);
    const before = Row.load(String(n - 1))?.price ?? new Decimal(0);
    Row.save({ id: String(n), int: -n, float: n / 10, floats: [n * 1e300, 5e-324], json: { n }, price: before.plus("0.1"), prices: [event.amount, "1.50"] });
    const found = Row.findMany(Row.price.gte(new Decimal("0.2")).and(Row.float.lt(0.35)), { orderBy: Row.int.asc() });
    console.log(found.map(({ price, prices }) => price.times(prices[1])).join());
    try { before + before; } catch (error) { if (n === 3) console.log(error.message); }
  });`;
  const { platform } = await startService(payments(3));
  await platform.deploy(withHandlers(makeBundle(ledger()), entities, source));
  expect(await loggedLines(platform)).toEqual(["", "0.3", "0.45,0.3", expect.stringContaining("Use plus")]);
  const fields = "nodes { int float floats json price prices } pageInfo { endCursor }";
  const page = (after) =>
    `Row(where: { float: { gt: 0.1 }, floats: { contains: 5e-324 } }, orderBy: [{ float: DESC }], first: 1 ${after}) { ${fields} }`;
  const { Row, all } = await platform.query(
    "acme/app",
    `{ ${page("")} all: Row { aggregate { sum { int float price } avg { float } max { float } } } }`,
  );
  expect(Row.nodes).toEqual([
    { int: -3, float: 0.3, floats: [3e300, 5e-324], json: { n: 3 }, price: "0.3", prices: ["3", "1.5"] },
  ]);
  expect(all.aggregate).toEqual({
    sum: { int: "-6", float: "0.6", price: "0.6" },
    avg: { float: "0.2" },
    max: { float: 0.3 },
  });
  expect(
    (await platform.query("acme/app", `{ ${page(`after: "${Row.pageInfo.endCursor}"`)} }`)).Row.nodes[0].float,
  ).toBe(0.2);
});

test("an index over several fields takes the longest values, and adding one keeps the rows", async () => {
  const entities = (directive) =>
    `type Row @entity ${directive} { id: ID! owner: String! other: Row size: Int! @index }`;
  // Random text, which Postgres cannot compress.
  const source = `const text = (length, from, span) => String.fromCodePoint(...Array.from({ length }, () => from + Math.floor(Math.random() * span)));
    on.Paid(() => Row.save({ id: text(512, 33, 90), owner: text(900, 0x10000, 0xf0000), other: text(512, 33, 90), size: 1 }));`;
  const { platform } = await startService(payments(2));
  const { deployment } = await platform.deploy(withHandlers(makeBundle(ledger()), entities(""), source));
  const changed = withHandlers(
    makeBundle(ledger()),
    entities('@index(fields: ["owner", "other", "size"]) @index(fields: ["size", "owner"])'),
    source,
  );
  expect(await platform.upload(changed)).toMatchObject({ outcome: "indexes-changed", deployment });
  await eventually(async () => {
    const built = await platform.sql`
      select pg_get_indexdef(indexrelid) as text from pg_index where indisvalid and indexrelid::regclass::text like '%+%' order by 1`;
    expect(built.map(({ text }) => text.split("btree ")[1])).toEqual([
      "(substr(owner, 1, 256), other, size)",
      "(size, substr(owner, 1, 256), id)",
    ]);
  });
});

test("history is kept for the blocks that were asked for, and what is gone is refused", async () => {
  const entities = `type Recent @entity(history: 5) { id: ID! sum: U64! }
    type Bare @entity(history: 0) { id: ID! sum: U64! } type Whole @entity { id: ID! sum: U64! bare: Bare }`;
  const source = `on.Paid(({ event }) => { for (const each of [Recent, Bare, Whole]) each.save({ id: "a", sum: event.amount }); });`;
  const { node, platform } = await startService(payments(20), { worker: { batchSize: 4 } });
  const { deployment } = await platform.deploy(withHandlers(makeBundle(ledger()), entities, source));
  const sumAt = async (table, block, more = "") =>
    (await platform.query("acme/app", `{ row: ${table}_by_id(id: "a", block: ${block}) { sum ${more} } }`)).row.sum;
  expect([await sumAt("Recent", 15), await sumAt("Bare", 20), await sumAt("Whole", 2)]).toEqual(["15", "20", "2"]);
  for (const asking of [
    () => sumAt("Recent", 14),
    () => sumAt("Bare", 19),
    () => sumAt("Whole", 2, "bare { sum }"),
    () => platform.query("acme/app", "{ _meta { digest(block: 19) } }"),
  ])
    await expect(asking()).rejects.toThrow("HISTORY_NOT_KEPT");
  const [{ schema }] =
    await platform.sql`select nspname as schema from pg_namespace where nspname ~ ${`^[^.]*_${deployment}$`}`;
  const countOf = async (table) =>
    (await platform.sql.unsafe(`select count(*)::int from ${schema}."${table}#history"`))[0].count;
  expect([await countOf("Recent"), await countOf("Bare"), await countOf("Whole")]).toEqual([5, 0, 19]);

  const client = createClient({ url: `${platform.url}/api/acme/app`, retryAttempts: 0 });
  onTestFinished(() => client.dispose());
  const follow = (from) => client.iterate({ query: `subscription { Recent(fromBlock: ${from}) { node { sum } } }` });
  expect(JSON.stringify((await follow(15).next()).value)).toContain("HISTORY_NOT_KEPT");
  const changes = follow(20);
  const next = async () => (await changes.next()).value.data.Recent.node.sum;
  expect(await next()).toBe("20");
  // A quiet stretch that is longer than the history loses nothing, so it is no gap.
  for (const height of range(21, 30)) {
    node.append([makeBlock(height)]);
    await platform.query("acme/app", `{ _meta(waitForHeight: ${height}) { status } }`);
  }
  node.append([makeBlock(31, [payment(31)])]);
  expect(await next()).toBe("31");
  await changes.return();
});

test("a search near the limit on its size has the same verdict at any batch size", async () => {
  // One large row and many small ones were once counted as many large ones, but only after they were stored.
  const source = `on.Paid(({ event }) => {
    if (event.amount === 1n) for (let id = 0; id < 300; id++) Row.save({ id: String(id), text: "x".repeat(id < 12 ? 1e6 : 1) });
    else console.log(Row.findMany().length);
  });`;
  for (const batchSize of [1, 5000]) {
    const { platform } = await startService(payments(2), { worker: { batchSize } });
    await platform.deploy(withHandlers(makeBundle(ledger()), "type Row @entity { id: ID! text: String! }", source));
    expect(await loggedLines(platform)).toEqual(["300"]);
  }
});

test("a search beyond that limit fails, though none of its rows is stored yet", async () => {
  const source = `const text = "x".repeat(1e6);
    on.Paid(() => { for (let id = 0; id < 140; id++) Row.save({ id: String(id), text }); Row.findMany(); });`;
  const { platform } = await startService(payments(1), { worker: { trusted: ["*"] } });
  await platform.upload(withHandlers(makeBundle(ledger()), "type Row @entity { id: ID! text: String! }", source));
  expect((await failed(platform)).problem).toContain("more than 128 MB");
  expect(await entityRows(platform, "Row", "id")).toEqual([]);
});
