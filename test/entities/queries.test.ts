import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createQueryService, defaultQueryLimits } from "@forc-index/graphql";
import { createChangeListener } from "@forc-index/registry";
import { digestRows } from "@forc-index/tables";
import { buildClientSchema, getIntrospectionQuery, validateSchema } from "graphql";
import postgres from "postgres";
import { afterAll, expect, inject, onTestFinished, test } from "vitest";
import { hash, place } from "../graphql/service.ts";
import { typeCheck, writeClient } from "../graphql/type-check.ts";
import { modelOf } from "./entity-store.ts";
import { model, pool, startMarket, swap } from "./market.ts";

const platform = await startMarket();
const folder = await mkdtemp(join(tmpdir(), "forc-index-entities-"));
afterAll(() => Promise.all([platform.close(), rm(folder, { recursive: true })]));
await writeClient(join(folder, "client.ts"), model);
const { createClient } = await import(join(folder, "client.ts"));
const server = await platform.startServer();

const amm = await platform.deploy("acme/amm");
const mint = (height) => ({ ...place(height), sub_id: hash(0), asset_id: hash(0), amount: String(height) });
await amm.commit(
  5,
  [
    ["Pool", 1, pool("a", 1)],
    ["Pool", 2, pool("b", 2, { parent: "a" })],
    ["Pool", 3, pool("a", 30)],
    ["Pool", 4, "b"],
    ["Swap", 2, swap("1", "a", 5, { at: "2025-01-01T10:00:00Z" })],
    ["Swap", 3, swap("2", "a", 7, { at: "2025-01-01T11:00:00Z" })],
    ["Swap", 3, swap("3", "b", 9, { at: "2025-01-02T10:00:00Z", route: ["a"] })],
  ],
  { _Mint: [mint(2), mint(3)] },
);
const ask = (query, variables) => server.query("acme/amm", query, variables);

test("the schema is valid, at an indexer's address and at its namespace's", async () => {
  for (const path of ["acme/amm", "acme"]) {
    expect(validateSchema(buildClientSchema(await server.query(path, getIntrospectionQuery())))).toEqual([]);
  }
});

test("one entity by its id, now and then", async () => {
  const query = '{ now: Pool_by_id(id: "b") { id } past: Pool_by_id(id: "b", block: 2) { volume parent { volume } } }';
  expect(await ask(query)).toEqual({ now: null, past: { volume: "2", parent: { volume: "1" } } });
});

test("an event table as of a block, and a block that is not indexed", async () => {
  expect((await ask("{ _Mint(block: 2) { totalCount nodes { amount } } }"))._Mint).toEqual({
    totalCount: 1,
    nodes: [{ amount: "2" }],
  });
  for (const field of [
    "Pool(block: 6) { totalCount }",
    "_Mint(block: 6) { totalCount }",
    "_meta { digest(block: 6) }",
  ]) {
    expect(await server.refusal("acme/amm", `{ ${field} }`)).toMatch(
      /^HEIGHT_NOT_REACHED: Block 6 is not indexed.*at block 5/,
    );
  }
});

test("cursors, aggregates and groups, in relations too", async () => {
  const query = `query($after: String) { Pool { nodes { swaps(first: 1, after: $after) {
    nodes { id } pageInfo { endCursor hasPreviousPage } aggregate { sum { amount } } groups(by: [amount]) { count } } } } }`;
  const first = (await ask(query)).Pool.nodes[0].swaps;
  expect(first).toMatchObject({
    nodes: [{ id: "1" }],
    aggregate: { sum: { amount: "12" } },
    groups: [{ count: 1 }, { count: 1 }],
  });
  const second = (await ask(query, { after: first.pageInfo.endCursor })).Pool.nodes[0].swaps;
  expect(second).toMatchObject({ nodes: [{ id: "2" }], pageInfo: { hasPreviousPage: true } });

  const daily =
    "{ Swap(block: 3) { groups(by: [pool_id, at], interval: DAY) { key { at pool { volume } } sum { amount } } } }";
  expect((await ask(daily)).Swap.groups).toEqual([
    { key: { at: "2025-01-01T00:00:00.000Z", pool: { volume: "30" } }, sum: { amount: "12" } },
    { key: { at: "2025-01-02T00:00:00.000Z", pool: { volume: "2" } }, sum: { amount: "9" } },
  ]);
});

test("a level takes one statement, and GraphiQL's first query shows entities", async () => {
  const [{ name }] = await platform.sql`select current_database() as name`;
  const statements = [];
  const url = Object.assign(new URL(inject("postgresUrl")), { pathname: name });
  const sql = postgres(url.href, { debug: (_, text) => statements.push(text) });
  const listener = await createChangeListener(sql);
  const service = createQueryService({
    sql,
    listener,
    limits: defaultQueryLimits,
    modelOf: () => model,
    report: console.error,
  });
  onTestFinished(() => Promise.all([service.close(), sql.end({ timeout: 1 })]));
  const call = { namespace: "acme", identifier: "amm", isAbandoned: () => false, onFinished: (done) => done() };
  const query = `{ Swap { nodes { route { totalCount nodes { id } }
    pool { parent { id } routes { nodes { id } } swaps { totalCount nodes { pool { id } } } } } } }`;
  const { data } = await service.execute(call, { query });
  expect(data.Swap.nodes[1].pool.swaps.nodes).toEqual([{ pool: { id: "a" } }, { pool: { id: "a" } }]);
  expect(statements.filter((text) => text.includes(`forc_index_${amm.id}.`))).toHaveLength(4);
  expect((await ask(await service.firstQuery(call))).Pool.nodes[0]).toMatchObject({ id: "a", volume: "30" });
});

test("relations cost by the rows that they are asked of", async () => {
  const wide = await platform.deploy("acme/wide");
  await wide.commit(
    1,
    Array.from({ length: 100 }, (_, n) => ["Pool", 1, pool(`${n}`, n)]),
  );
  const query = "{ Pool { nodes { swaps(first: 10000) { nodes { id } } } } }";
  expect((await ask(query)).Pool.nodes).toHaveLength(1);
  expect(await server.refusal("acme/wide", query)).toMatch(/^LIMIT_EXCEEDED: The query costs more/);
  const deep = `{ Pool(where: ${"{ parent: ".repeat(33)}{ id: { eq: "a" } }${"}".repeat(33)}) { totalCount } }`;
  expect(await server.refusal("acme/wide", deep)).toMatch(/^LIMIT_EXCEEDED: .*32 relations/);
  const many = Array.from({ length: 70 }, (_, n) => `s${n}: swaps { totalCount }`);
  expect(Object.values((await ask(`{ Pool_by_id(id: "a") { ${many} } }`)).Pool_by_id)).toEqual(
    many.map(() => ({ totalCount: 2 })),
  );
});

test("a query holds one digest, and a namespace gets only a share of time for them", async () => {
  const { _meta } = await ask("{ _meta { digest(block: 3) } }");
  expect(_meta.digest).toBe(await digestRows(platform.sql, amm.id, model, 3));
  expect(await server.refusal("acme/amm", "{ _meta { a: digest(block: 3) b: digest(block: 2) } }")).toMatch(
    /^LIMIT_EXCEEDED/,
  );
  const strict = await platform.startServer({ limits: { statementTimeoutMs: 500 } });
  let refusal;
  while (!refusal?.startsWith("RATE_LIMITED"))
    refusal = await strict.refusal("acme/amm", "{ _meta { digest(block: 3) } }");
  expect(refusal).toContain("share of digests");
});

test("the SQL views show the current state", async () => {
  expect([...(await platform.sql`select id, total, _block_height from "acme.amm"."Pool"`)]).toEqual([
    { id: "a", total: "30", _block_height: 3 },
  ]);
});

test("a subscription gives each change once, with relations as of its block, and resumes", async () => {
  const client = createClient({ url: server.url("acme/amm") });
  const take = async (events, count) => {
    const taken = [];
    for await (const event of events) if (taken.push(event) === count) break;
    return taken;
  };
  const node = { id: true, volume: true, parent: { volume: true }, swaps: { totalCount: true } };
  const events = await take(client.subscribe("Pool", { fromBlock: 0, node }), 4);
  expect(
    events.map(({ block, deleted, node }) => [
      block,
      deleted,
      node.id,
      node.volume,
      node.parent?.volume,
      node.swaps.totalCount,
    ]),
  ).toEqual([
    [1, false, "a", 1n, undefined, 0],
    [2, false, "b", 2n, 1n, 0],
    [3, false, "a", 30n, undefined, 2],
    [4, true, "b", 2n, 30n, 1],
  ]);
  const where = { parent: { volume: { lt: 10n } } };
  expect(await take(client.subscribe("Pool", { fromBlock: 0, where, node: true }), 1)).toMatchObject([{ block: 2 }]);

  const live = await platform.deploy("acme/live");
  const ids = Array.from({ length: 450 }, (_, n) => `\0${1000 + n}`);
  await live.commit(
    1,
    ids.map((id) => ["Pool", 1, pool(id, 1)]),
  );
  const follow = (start) =>
    createClient({ url: server.url("acme/live") }).subscribe("Pool", { ...start, node: { id: true } });
  const early = await take(follow({ fromBlock: 1 }), 3);
  const later = take(follow({ after: early.at(-1).cursor }), 897);
  await live.commit(
    2,
    ids.map((id) => ["Pool", 2, id]),
  );
  expect([...early, ...(await later)].map(({ node }) => node.id)).toEqual([...ids, ...ids]);
});

test("the typed client follows relations", async () => {
  const client = createClient({ url: server.url("acme/amm") });
  const fields = {
    volume: true,
    swaps: { where: { amount: { gt: 4n } }, nodes: true, aggregate: { sum: { amount: true } } },
  };
  expect(await client.get("Pool", "a", fields, { block: 2 })).toEqual({
    volume: 1n,
    swaps: {
      nodes: [{ id: "1", pool_id: "a", route_ids: null, amount: 5n, at: "2025-01-01T10:00:00.000Z" }],
      aggregate: { sum: { amount: 5n } },
    },
  });
  expect(await client.get("Pool", "b", true)).toBeNull();

  const mistakes = [
    "Swap.nodes[0]!.pool.volume",
    "whole!.parent",
    "whole!.total",
    "Pool.edges[0]!.node.swaps",
    'client.get("_Mint", "a", true)',
    "client.query({ Swap: { nodes: { pool: { volume: true, volmue: true } } } })",
    "client.query({ Pool: { nodes: { swaps: { block: 1, totalCount: true } } } })",
    "client.query({ Pool: { totalCount: true, where: { swaps: { amount: { gt: 1n } } } } })",
  ];
  await writeFile(
    join(folder, "usage.ts"),
    `import { createClient } from "./client.ts";
    const client = createClient({ url: "" });
    const { Swap, Pool } = await client.query({
      Swap: { block: 5, where: { pool: { swaps: { none: { amount: { gt: 1n } } } } },
        nodes: { pool: { volume: true, swaps: { first: 1, nodes: { amount: true }, totalCount: true } } } },
      Pool: { edges: true },
      Label: { groups: { by: ["id"], count: true, key: { pool: true } } },
    });
    const whole = await client.get("Pool", "a", true);
    export const amounts: (bigint | undefined)[] = [Swap.nodes[0]!.pool?.swaps.nodes[0]!.amount, whole?.volume, Pool.edges[0]!.node.volume];
    for await (const { deleted, node } of client.subscribe("Swap", { node: { pool: { id: true } } })) {
      [deleted, node.pool?.id] satisfies [boolean, string | undefined];
    }
    ${mistakes.map((line) => `// @ts-expect-error\n${line};`).join("\n")}`,
  );
  expect(await typeCheck(folder)).toBe("");
});

test("fields named like the statements' own aliases are just names", async () => {
  const names = "known found versions changes changed ended parent parts hash bucket state xmin order".split(" ");
  const odd = modelOf(`type found { id: ID! ${names.join(": U8! ")}: U8! row: found rows: [found] }`);
  const deployment = await platform.deploy("odd/names", odd);
  const valued = (value) => Object.fromEntries(names.map((name) => [name, value]));
  for (const block of [1, 2])
    await deployment.commit(block, [["found", block, { id: "a", row: "a", rows: ["a"], ...valued(block) }]]);
  await deployment.finishBackfill();
  const query = `{ found(block: 1, where: { row: { parent: { eq: 1 } } }) { nodes { row { ${names} } rows { nodes { ${names} } } } }
    _meta { digest(block: 1) } }`;
  const { found } = await (await platform.startServer({ modelOf: () => odd })).query("odd/names", query);
  expect(found.nodes).toEqual([{ row: valued(1), rows: { nodes: [valued(1)] } }]);
});
