import fc from "fast-check";
import { buildClientSchema, getIntrospectionQuery, validateSchema } from "graphql";
import { createClient } from "graphql-sse";
import { afterAll, beforeAll, expect, test } from "vitest";
import { pool, startMarket, swap } from "../entities/market.ts";
import { range } from "../indexing/ledger.ts";

const PATH = "acme/amm/v1/graphql";
const NAMES = ["Émile", "emma", "a_b", "a%b", "Zed", null, null, null];
const pools = NAMES.map((name, at) =>
  pool(`p${at}`, (at * 7) % 5, { name, parent: at % 3 === 0 ? null : `p${(at * 5) % 9}` }),
);
const swaps = range(0, 11).map((at) =>
  swap(`s${at}`, at % 4 === 3 ? null : `p${at % 3}`, 10 * at, {
    at: at % 2 ? null : `2025-01-0${1 + (at >> 1)}T00:00:00.${at}00Z`.replace("1000Z", "100Z"),
  }),
);

let platform;
let server;
let schema;
beforeAll(async () => {
  platform = await startMarket();
  const amm = await platform.deploy("acme/amm");
  await amm.commit(1, [...pools.map((row) => ["Pool", 1, row]), ...swaps.map((row) => ["Swap", 1, row])]);
  server = await platform.startServer();
  schema = `forc_index_${amm.id}`;
});
afterAll(() => platform.close());

const ask = (query, variables) => server.query(PATH, query, variables);
const idsOf = (rows) => rows.map(({ id }) => id);
const quote = (text) => `'${text}'`;

/** Each filter in Hasura's form, and as the SQL that Hasura would send. */
const { filter } = fc.letrec((tie) => {
  const text = fc.constantFrom("emma", "Zed", "a_b", "%m%", "é%", "^[a-e]", "");
  const comparing = (field, column, values, operators) =>
    fc
      .tuple(fc.constantFrom(...Object.entries(operators)), values)
      .map(([[operator, sql], value]) => [{ [field]: { [operator]: value } }, `t.${column} ${sql} ${quote(value)}`]);
  const ORDER = { _eq: "=", _neq: "<>", _gt: ">", _lte: "<=" };
  const several = (name, sql, empty) =>
    fc
      .array(tie("filter"), { maxLength: 3 })
      .map((parts) => [
        { [name]: parts.map(([given]) => given) },
        parts.map(([, each]) => `(${each})`).join(` ${sql} `) || empty,
      ]);
  const related = (name, link) =>
    tie("filter").map(([given, sql]) => [
      { [name]: given },
      `exists (select from (select * from ${schema}."Pool" other where ${link}) t where ${sql})`,
    ]);
  return {
    filter: fc.oneof(
      { maxDepth: 3 },
      comparing("name", "name", text, {
        ...ORDER,
        _like: "like",
        _nlike: "not like",
        _regex: "~",
        _nregex: "!~",
        _ilike: 'collate "default" ilike',
      }),
      comparing("volume", "total", fc.constantFrom("-1", "2", "2.5", 3), ORDER),
      fc.boolean().map((isNull) => [{ name: { _is_null: isNull } }, `t.name is ${isNull ? "" : "not "}null`]),
      fc
        .tuple(fc.boolean(), fc.array(text, { maxLength: 2 }))
        .map(([isIn, list]) => [
          { name: { [isIn ? "_in" : "_nin"]: list } },
          `${isIn ? "" : "not "}t.name = any(array[${list.map(quote)}]::text[])`,
        ]),
      fc.constantFrom([{}, "true"], [{ name: {} }, "true"]),
      tie("filter").map(([given, sql]) => [{ _not: given }, `not (${sql})`]),
      several("_and", "and", "true"),
      several("_or", "or", "false"),
      related("parent", "other.id = t.parent"),
      related("children", "other.parent = t.id"),
    ),
  };
});

const ORDERS = [
  [{ name: "asc_nulls_first" }, "name nulls first"],
  [{ name: "desc_nulls_last" }, "name desc nulls last"],
  [{ name: "desc" }, "name desc"],
  [{ volume: "asc" }, "total"],
  [{ parent: { name: "asc" } }, '(select name from SCHEMA."Pool" p where p.id = t.parent)'],
  [{ parent: { id: "desc_nulls_last" } }, '(select id from SCHEMA."Pool" p where p.id = t.parent) desc nulls last'],
];

test("filters and orders give the rows that SQL does, nulls included", async () => {
  const query =
    "query ($where: Pool_bool_exp, $order: [Pool_order_by!], $limit: Int) { Pool(where: $where, order_by: $order, limit: $limit) { id } }";
  const check = async ([where, test], orders, limit) => {
    const keys = [...orders.map(([, sql]) => sql.replace("SCHEMA", schema)), "id"];
    const expected = await platform.sql.unsafe(
      `select id from ${schema}."Pool" t where ${test} order by ${keys} limit ${limit}`,
    );
    const { Pool } = await ask(query, { where, order: [...orders.map(([given]) => given), { id: "asc" }], limit });
    expect(idsOf(Pool)).toEqual(idsOf(expected));
  };
  await fc.assert(fc.asyncProperty(filter, fc.subarray(ORDERS, { maxLength: 2 }), fc.constantFrom(null, 3), check), {
    numRuns: 150,
  });
});

test("the same question has the same rows in each dialect", async () => {
  const check = async (operator, volume, isDescending, limit, offset) => {
    const direction = isDescending ? "desc" : "asc";
    const { Pool: theirs } = await ask(
      `{ Pool(where: { volume: { _${operator}: ${volume} } }, order_by: { name: ${direction} }, limit: ${limit}, offset: ${offset}) { id volume parent { name } } }`,
    );
    const { Pool: ours } = await server.query(
      "acme/amm",
      `{ Pool(where: { volume: { ${operator}: ${volume} } }, orderBy: { name: ${direction.toUpperCase()} }, first: ${limit}, offset: ${offset}) { nodes { id volume parent { name } } } }`,
    );
    const { pool: originals } = await server.query(
      "graph/acme/amm",
      `{ pool(filter: { volume: { ${operator.replace("eq", "equals")}: ${volume} } }, order: { name: ${direction} }, first: ${limit}, offset: ${offset}) { id volume parent { name } } }`,
    );
    expect(theirs).toEqual(ours.nodes);
    expect(originals).toEqual(ours.nodes.map((row) => ({ ...row, volume: Number(row.volume) })));
  };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom("eq", "gt", "gte", "lt", "lte"),
      fc.nat(5),
      fc.boolean(),
      fc.nat(8),
      fc.nat(2),
      check,
    ),
    { numRuns: 30 },
  );
});

test("lookups, nested lists, aggregates and distinct_on", async () => {
  expect(
    await ask(`{
      Pool_by_pk(id: "p0") {
        __typename swaps(order_by: { amount: desc }, limit: 2) { id amount at }
        swaps_aggregate(where: { amount: { _gt: 0 } }) { aggregate { count sum { amount } } }
      }
      none: Pool_by_pk(id: "nobody") { id }
      Swap(distinct_on: pool_id, order_by: [{ pool_id: asc }, { amount: desc }]) { id }
      all: Swap_aggregate { aggregate { count dated: count(columns: at) pools: count(columns: pool_id, distinct: true) avg { amount } max { at } } }
      top: Swap_aggregate(order_by: { amount: desc }, limit: 2) { aggregate { sum { amount } } nodes { id } }
      empty: Swap_aggregate(where: { at: { _lt: "2020-01-01T00:00:00" } }) { aggregate { count sum { amount } } }
      chain_metadata { chain_id start_block }
    }`),
  ).toEqual({
    Pool_by_pk: {
      __typename: "Pool",
      swaps: [
        { id: "s9", amount: "90", at: null },
        { id: "s6", amount: "60", at: "2025-01-04T00:00:00.6+00:00" },
      ],
      swaps_aggregate: { aggregate: { count: 2, sum: { amount: "150" } } },
    },
    none: null,
    Swap: [{ id: "s9" }, { id: "s10" }, { id: "s8" }, { id: "s11" }],
    all: {
      aggregate: { count: 12, dated: 6, pools: 3, avg: { amount: "55" }, max: { at: "2025-01-06T00:00:00.1+00:00" } },
    },
    top: { aggregate: { sum: { amount: "210" } }, nodes: [{ id: "s11" }, { id: "s10" }] },
    empty: { aggregate: { count: 0, sum: { amount: null } } },
    chain_metadata: [{ chain_id: 0, start_block: 0 }],
  });
});

test.for([
  ["{ Pool(where: { name: { _eq: null } }) { id } }", /where\.name\._eq is null.*_is_null/],
  ["{ Pool(distinct_on: name, order_by: { id: asc }) { id } }", /must match initial "order_by"/],
  ["{ Pool(limit: -1) { id } }", /cannot be negative/],
  ['{ Pool(where: { name: { _regex: "(" } }) { id } }', /BAD_USER_INPUT.*regular expression/],
  ['{ Pool(where: { volume: { _eq: "many" } }) { id } }', /BAD_USER_INPUT/],
])("%s is refused", async ([query, cause]) => {
  expect(await server.refusal(PATH, query)).toMatch(cause);
});

test("no reply is cut short in silence", async () => {
  const small = await platform.startServer({ limits: { maxCost: 2600, defaultPageSize: 5 } });
  expect((await small.query(PATH, "{ Swap { id } }")).Swap).toHaveLength(12);
  const many = range(1, 300)
    .map((at) => `a${at}: id`)
    .join(" ");
  expect(await small.refusal(PATH, `{ Swap { ${many} } }`)).toMatch(/LIMIT_EXCEEDED: Swap has more than 8 rows/);

  const extensionsOf = async (query) => (await (await small.post("acme/amm", query)).json()).extensions;
  expect(await extensionsOf("{ rows: Swap { nodes { id } } }")).toEqual({
    warnings: [{ code: "PAGE_CUT", field: "rows", message: expect.any(String) }],
  });
  expect(await extensionsOf("{ Swap(first: 5) { nodes { id } } }")).toBeUndefined();
});

test("a number may come in hex, as fuels writes one", async () => {
  const { Swap } = await server.query("acme/amm", '{ Swap(where: { amount: { eq: "0x64" } }) { nodes { id } } }');
  expect([idsOf(Swap.nodes), idsOf((await ask('{ Swap(where: { amount: { _eq: "0x64" } }) { id } }')).Swap)]).toEqual([
    ["s10"],
    ["s10"],
  ]);
});

test("its schema is valid, and has the names that generated clients use", async () => {
  const built = buildClientSchema(await ask(getIntrospectionQuery()));
  expect(validateSchema(built)).toEqual([]);
  const names =
    "query_root subscription_root Pool_bool_exp Pool_order_by Pool_select_column order_by numeric timestamptz String_comparison_exp Pool_aggregate_fields";
  expect(names.split(" ").filter((name) => !built.getType(name))).toEqual([]);
});

test("a stream gives every row once, in batches, also where a batch ends among equal values", async () => {
  const amm = await platform.deploy("acme/streamed");
  const save = (block, ...totals) =>
    amm.commit(
      block,
      totals.map((total, at) => ["Pool", block, pool(`p${block}${at}`, total)]),
    );
  await save(1, 1, 7, 5, 5, 5, 6);
  const client = createClient({ url: server.url("acme/streamed/v1/graphql"), retryAttempts: 0 });
  const batches = client.iterate({
    query:
      "subscription { Pool_stream(batch_size: 2, cursor: { initial_value: { volume: 1 } }, where: { volume: { _neq: 6 } }) { id } }",
  });
  const next = async () => idsOf((await batches.next()).value.data.Pool_stream);
  expect([await next(), await next()]).toEqual([
    ["p12", "p13"],
    ["p14", "p11"],
  ]);
  await save(2, 2, 9);
  expect(await next()).toEqual(["p21"]);
  client.dispose();
});

test("a repeated query is answered from memory, but never after a commit, heard of or not", async () => {
  const amm = await platform.deploy("acme/repeated");
  const deaf = await platform.startServer({
    listener: { onProgress: () => () => {}, onRegistryChange: () => () => {} },
  });
  const count = async () => (await deaf.query("acme/repeated/v1/graphql", "{ Pool { id } }")).Pool.length;
  for (const block of [1, 2, 3]) {
    await amm.commit(block, [["Pool", block, pool(`p${block}`, 0)]]);
    expect([await count(), await count(), await count()]).toEqual([block, block, block]);
  }
  await platform.sql.unsafe(`delete from forc_index_${amm.id}."Pool"`);
  expect(await count()).toBe(3);
});
