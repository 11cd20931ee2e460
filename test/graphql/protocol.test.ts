import { buildClientSchema, getIntrospectionQuery, validateSchema } from "graphql";
import { auditServer } from "graphql-http";
import { request } from "graphql-request";
import { afterAll, expect, test, vi } from "vitest";
import { field, hash, object, place, startPlatform, table } from "./service.ts";
import { swap, swapAt, swapsIn } from "./swaps.ts";

const platform = await startPlatform();
afterAll(() => platform.close());
const reports = [];
const server = await platform.startServer({ onRequest: (report) => reports.push(report) });
const amm = await platform.deploy("acme/my-amm", [swap]);
await amm.commit(7, {
  Swap: [swapAt(5, 0, 2n ** 53n), swapAt(6, 0, 2n ** 53n + 1n, { memo: "bob\0" }), swapAt(7, 0, 3)],
});
const odd = table("constructor", field("toString", "U8"), field("pool", object("Pool", field("valueOf", "String"))));
const other = await platform.deploy("acme/constructor", [
  odd,
  { ...table("Swap", field("json", "Json")), description: "Hi." },
]);
await other.commit(1, {
  constructor: [{ ...place(1), toString: 4, pool: { valueOf: "x" } }],
  Swap: [{ ...place(1), json: { to: "a\0", amounts: ["1", "2"] } }],
});

const amounts = async (args, declarations = "", variables = {}) => {
  const { Swap } = await server.query(
    "acme/my-amm",
    `query${declarations} { Swap(${args}) { nodes { amount } } }`,
    variables,
  );
  return Swap.nodes.map(({ amount }) => amount);
};
const refusal = (args, declarations = "", variables = {}) =>
  server.refusal("acme/my-amm", `query${declarations} { Swap(${args}) { totalCount } }`, variables);

test("the graphql-http audit passes", async () => {
  const results = await auditServer({ url: server.url("acme/my-amm") });
  expect(results.filter(({ name }) => name.startsWith("MUST")).length).toBeGreaterThan(10);
  expect(results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test.for([
  ["application/json", "application/json"],
  ["application/graphql-response+json", "application/graphql-response+json"],
  ["text/plain, application/json", "application/json"],
  ["text/event-stream", "text/event-stream"],
  ["text/csv", undefined],
])("a request that accepts %s is answered alike each time, and so is a bad one", async ([accept, type]) => {
  async function post(body) {
    const headers = { accept, "content-type": "application/json" };
    const reply = await fetch(server.url("acme/my-amm"), { method: "POST", headers, body: JSON.stringify(body) });
    return { status: reply.status, type: reply.headers.get("content-type")?.split(";")[0], text: await reply.text() };
  }
  const query = "{ Swap { totalCount } }";
  const bodies = [
    { query: "{ nothing }" },
    { query, variables: [] },
    { query, other: 1 },
    { query, operationName: 1 },
    null,
    { query },
  ];
  const first = [];
  for (const body of bodies) first.push(await post(body));

  for (const [place, body] of bodies.entries()) expect(await post(body)).toEqual(first[place]);
  const answered = { status: 200, type, text: expect.stringContaining('{"data":{"Swap":{"totalCount":3}}}') };
  expect(first.at(-1)).toMatchObject(type ? answered : { status: 406 });
});

test("graphql-request can query, with fragments, aliases and directives", async () => {
  const query = `query($more: Boolean!) { __typename _meta { indexedHeight chainHeight deployment problem }
    newest: Swap(last: 1) { nodes { ...Parts pool { _1 } memo @include(if: $more) } } }
    fragment Parts on Swap { amount pool { __typename } ... @skip(if: $more) { _block_height } }`;
  const reply = (node) => ({
    __typename: "Query",
    _meta: { indexedHeight: 7, chainHeight: 1_000_000, deployment: String(amm.id), problem: null },
    newest: { nodes: [{ amount: "3", pool: { __typename: "Pool", _1: false }, ...node }] },
  });
  expect(await request(server.url("acme/my-amm"), query, { more: true })).toEqual(reply({ memo: null }));
  expect(await request(server.url("acme/my-amm"), query, { more: false })).toEqual(reply({ _block_height: 7 }));
  expect(reports.at(-1)).toMatchObject({ namespace: "acme", identifier: "my-amm", status: 200, code: undefined });
});

test.each(["acme/constructor", "acme"])("introspection of %s gives a valid, described schema", async (path) => {
  const schema = buildClientSchema(await server.query(path, getIntrospectionQuery({ specifiedByUrl: true })));
  expect(validateSchema(schema)).toEqual([]);
  const root = path === "acme" ? schema.getType("_constructor_Query") : schema.getQueryType();
  expect(root.getFields().Swap.description).toBe("Hi.");
});

test("every address answers, with CORS open", async () => {
  for (const path of ["acme/my-amm", "acme/my-amm/", "graph/acme/my-amm"]) {
    const response = await fetch(`${server.url(path)}?query={Swap{totalCount}}`);
    expect(response.headers.get("access-control-allow-origin")).toBe("*");
    expect(await response.json()).toEqual({ data: { Swap: { totalCount: 3 } } });
  }
  for (const path of ["acme", "graph/acme"]) {
    const data = await server.query(
      path,
      "{ my_amm { Swap { totalCount } } other: constructor { Swap { totalCount } } }",
    );
    expect(data).toEqual({ my_amm: { Swap: { totalCount: 3 } }, other: { Swap: { totalCount: 1 } } });
  }
  const headers = { "access-control-request-headers": "content-type, x-app" };
  const preflight = await fetch(server.url("acme/my-amm"), { method: "OPTIONS", headers });
  expect(preflight.headers.get("access-control-allow-headers")).toBe("content-type, x-app");
  for (const path of ["acme/nothing", "nobody", "acme/%00", "ACME/my-amm"]) {
    expect((await server.post(path, "{ __typename }")).status).toBe(404);
  }
});

test.each(["acme/my-amm", "acme"])("a browser at %s gets GraphiQL, on a query that works", async (path) => {
  const open = async (search) => (await fetch(server.url(path) + search, { headers: { accept: "text/html" } })).text();
  const page = await open("");
  expect(page).toContain(`data-endpoint="/api/${path}"`);
  expect(page).not.toMatch(/https?:/);
  expect(JSON.stringify(await server.query(path, /data-query="([^"]*)"/.exec(page)[1]))).toContain('"_tx_id":"0x');
  expect(await open('?query="><script>')).toContain('data-query="&quot;&gt;&lt;script&gt;"');
});

test("an address follows deploys, switches and removal", async () => {
  const count = async () => (await server.query("beta/amm", "{ Swap { totalCount } }")).Swap.totalCount;
  expect(await server.refusal("beta/amm", "{ __typename }")).toMatch(/^NOT_FOUND.*forc index deploy/);
  await platform.deploy("beta/amm", [swap]);
  expect(await count()).toBe(0);
  const next = await platform.deploy("beta/amm", [swap]);
  await next.commit(1, swapsIn(1, 1, 2));
  expect(await count()).toBe(0);
  await next.promote();
  await expect.poll(count, { timeout: 20_000 }).toBe(2);
  await next.remove();
  await vi.waitFor(
    async () => expect(await server.refusal("beta/amm", "{ __typename }")).toMatch(/^NOT_FOUND/),
    20_000,
  );
});

test("literals are exact, and hex takes any case", async () => {
  expect(await amounts("where: { amount: { eq: 9007199254740993 } }")).toEqual(["9007199254740993"]);
  expect(await amounts("where: { amount: { lt: $n } }", "($n: U64)", { n: 4 })).toEqual(["3"]);
  const upper = hash(0xab).toUpperCase();
  expect(await amounts(`where: { pool: { _0: { in: ["${upper}", "${upper.slice(2)}"] } } }`)).toEqual([
    "9007199254740993",
  ]);
  expect(await amounts("where: { _block_height: { lt: 4294967295, gt: 6 } }")).toEqual(["3"]);
  expect(await amounts('where: { _timestamp: { eq: "2023-11-15T00:13:27+02:00" } }')).toEqual(["3"]);
  expect(await amounts('where: { memo: { eq: "bob" } }')).toEqual([]);
  expect(await amounts("where: $where, after: null", "($where: _Filter_Swap)")).toHaveLength(3);
});

test("JSON can be searched", async () => {
  const find = async (test) =>
    (await server.query("acme/constructor", `{ Swap(where: { json: ${test} }) { nodes { json } } }`)).Swap.nodes;
  expect(await find('{ contains: { to: "a\\u0000", amounts: ["2"] } }')).toEqual([
    { json: { to: "a\0", amounts: ["1", "2"] } },
  ]);
  expect(await find('{ contains: { to: "a" } }')).toEqual([]);
  expect(await find('{ in: [1, { amounts: ["1", "2"], to: "a\\u0000" }] }')).toHaveLength(1);
});

test("names that every object has are just names", async () => {
  const query =
    "query($w: _Filter_constructor) { constructor(where: $w) { nodes { __proto__: toString pool { valueOf } } } }";
  const response = await server.post("acme/constructor", query, { w: { pool: { valueOf: { eq: "x" } } } });
  expect(await response.text()).toBe('{"data":{"constructor":{"nodes":[{"__proto__":4,"pool":{"valueOf":"x"}}]}}}');
  const withoutVariable = "query($constructor: Int) { Swap(first: $constructor) { nodes { _tx_index } } }";
  expect((await server.query("acme/constructor", withoutVariable)).Swap.nodes).toHaveLength(1);
});

test.each([
  [["where: { amount: { gt: 1, lt: $n } }", "($n: U64)"], /\$n has no value/],
  [["where: { amount: { in: [$n] } }", "($n: U64)"], /\$n has no value/],
  [["where: $w", "($w: _Filter_Swap)", { w: { amount: { eq: undefined } } }], /where.amount has no test/],
  [["where: { or: [{}] }"], /where.or has no test/],
  [["where: { amount: null }"], /where.amount is null/],
  [["where: { amount: { gt: null } }"], /where.amount.gt is null/],
  [["where: { amount: { gt: $n } }", "($n: U64)", { n: 2 ** 53 }], /as a string/],
  [["where: { amount: { gt: 1.5 } }"], /whole number/],
  [['where: { amount: { gt: "" } }'], /whole number/],
  [['where: { amount: { gt: "18446744073709551616" } }'], /from 0 to 18446744073709551615/],
  [['where: { _tx_id: { eq: "0xab" } }'], /64 hex digits/],
  [['where: { _timestamp: { gt: "2024-02-30" } }'], /not a valid DateTime/],
  [['where: { _timestamp: { gt: "2024-02-01T10:00:00" } }'], /with its zone/],
  [["where: { memo: { eq: $s } }", "($s: String)", { s: "\ud800" }], /Unicode/],
  [["orderBy: { amount: ASC, memo: DESC }"], /exactly one field/],
  [["first: 1, last: 1"], /not both/],
  [["first: -1"], /negative/],
  [['after: "nonsense"'], /not a cursor of Swap/],
])("%j is refused", async (input, message) => {
  expect(await refusal(...input)).toMatch(message);
});

test("a cursor is refused in another order", async () => {
  const { Swap } = await server.query("acme/my-amm", "{ Swap(orderBy: { amount: ASC }) { pageInfo { endCursor } } }");
  expect(await refusal(`orderBy: { _block_height: ASC }, after: "${Swap.pageInfo.endCursor}"`)).toMatch(
    /in this order/,
  );
});

test("groups sort by a figure, and have only the keys that they were made by", async () => {
  const groups = (args, key) => `{ Swap { groups(${args}) { key { ${key} } count } } }`;
  const top = groups("by: [pool__0], orderBy: { sum: { amount: DESC } }, first: 1", "pool { _0 }");
  expect((await server.query("acme/my-amm", top)).Swap.groups).toEqual([
    { key: { pool: { _0: hash(0xac) } }, count: 2 },
  ]);
  expect(await server.refusal("acme/my-amm", groups("by: [pool]", "amount"))).toMatch(/no key amount. Add it to "by"/);
});
