import { buildClientSchema, getIntrospectionQuery, graphqlSync } from "graphql";
import { afterAll, expect, test } from "vitest";
import { buildIndexerSchema } from "../../packages/graphql/src/schema/build-schema.ts";
import { pool, startMarket, swap as trade } from "../entities/market.ts";
import { field, list, object, place, startPlatform, table } from "./service.ts";

const [platform, market] = [await startPlatform(), await startMarket()];
afterAll(() => Promise.all([platform.close(), market.close()]));
const note = table(
  "Note",
  field("text", "String", true),
  field("extra", "Json", true),
  field("parts", list(object("Part", field("size", "U8"), field("tags", list({ kind: "scalar", scalar: "String" }))))),
);
const notes = await platform.deploy("acme/notes", [note]);
await notes.commit(1, {
  Note: [
    { ...place(1, 0), text: 'é😀"\\\n\u0000', extra: { a: [1, "ü"] }, parts: [{ size: 7, tags: ["x", "y"] }] },
    { ...place(1, 1), text: null, extra: null, parts: [] },
  ],
});
const amm = await market.deploy("acme/amm");
await amm.commit(1, [
  ["Pool", 1, pool("a", 1)],
  ["Pool", 1, pool("b", 2, { parent: "a" })],
  ["Swap", 1, trade("1", "a", 5)],
]);
const servers = new Map([
  [platform, await platform.startServer()],
  [market, await market.startServer()],
]);
const server = servers.get(platform);
const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(" ");

/** The JSON of a reply, or of a subscription's first event. */
async function jsonOf(target, path, query) {
  const response = await target.post(path, query);
  if (!query.startsWith("subscription")) return response.text();
  let text = "";
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    text += piece;
    const event = /^data: (.*)\n/m.exec(text);
    if (event) return event[1];
  }
}

test.each([
  ["values", platform, "acme/notes", "{ Note { nodes { text extra parts { __typename size tags } } } }"],
  ["__typename", platform, "acme/notes", "{ __typename Note { t: __typename nodes { alias: __typename } } }"],
  ["an empty object", platform, "acme/notes", "{ Note { nodes { text @skip(if: true) } } }"],
  ["cursors", platform, "acme/notes", "{ Note { edges { alias: cursor } pageInfo { endCursor hasNextPage } } }"],
  [
    "aggregates",
    platform,
    "acme/notes",
    "{ Note { totalCount aggregate { max { text } } groups(by: [text, extra]) { count key { text extra } } } }",
  ],
  ["introspection", platform, "acme/notes", getIntrospectionQuery()],
  ["a namespace", platform, "acme", "{ alias: notes { __typename _meta { status problem } Note { totalCount } } }"],
  ["an event", platform, "acme", "subscription { n: notes { e: Note(fromBlock: 0) { c: cursor node { text } } } }"],
  ["relations", market, "acme/amm", "{ Pool { nodes { parent { id } swaps { nodes { pool { __typename } } } } } }"],
  ["a change", market, "acme/amm", "subscription { Swap(fromBlock: 0) { block deleted node { pool { id } } } }"],
])("the limit is exact to the byte for %s", async (_, host, path, query) => {
  const json = await jsonOf(servers.get(host), path, query);
  expect(json).toMatch(/^{"data"/);
  const [exact, short] = await Promise.all(
    [0, 1].map((less) =>
      host.startServer({ limits: { maxReplyBytes: Buffer.byteLength(json) - less, connections: 1 } }),
    ),
  );
  expect(await jsonOf(exact, path, query)).toBe(json);
  expect(await jsonOf(short, path, query)).toMatch(/would be larger than.*LIMIT_EXCEEDED/);
});

test("introspection gives what graphql's own executor does", async () => {
  const source = getIntrospectionQuery({
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    inputValueDeprecation: true,
  });
  const schema = await buildIndexerSchema({ identifier: "notes", deploymentId: notes.id, model: { tables: [note] } });
  const typeOf = (data) => data.__schema.types.filter(({ name }) => /Note|Part|^__/.test(name));
  const data = await server.query("acme/notes", source);
  expect(typeOf(data)).toEqual(typeOf(graphqlSync({ schema, source }).data));
  expect(buildClientSchema(data).getType("Note")).toBeDefined();
  expect(await server.query("acme/notes", '{ __type(name: "Absent") { name } }')).toEqual({ __type: null });
});

test.each([
  ["an alias", (name) => `{ Note { nodes { ${name}: __typename } } }`],
  ["an alias in introspection", (name) => `{ __schema { queryType { ${name}: name } } }`],
  ["an operation", (name) => `query ${name} { __typename }`],
  ["a fragment", (name) => `{ ...${name} } fragment ${name} on Query { __typename }`],
  ["a variable", (name) => `query($${name}: Int) { Note(first: $${name}) { totalCount } }`],
])("the name of %s has a limit", async (_, queryWith) => {
  expect(await server.refusal("acme/notes", queryWith("a".repeat(256)))).toBeUndefined();
  expect(await server.refusal("acme/notes", queryWith("a".repeat(257)))).toMatch(/^LIMIT_EXCEEDED.*257.*at most 256/);
});

const long = "x".repeat(400_000);
test.each([
  ["a field", { query: `{ ${long} }` }, /Cannot query field "x+…x+" on type "Query"/],
  ["a token", { query: `{ "${long}" }` }, /Syntax Error/],
  ["a literal", { query: `{ Note(first: "${long}") { totalCount } }` }, /Int cannot represent/],
  [
    "a variable",
    {
      query: "query($w: _Filter_Note) { Note(where: $w) { totalCount } }",
      variables: { w: Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`k${n}`, n ? 1 : long])) },
    },
    /is not defined by type/,
  ],
  ["a parameter", { query: "{ __typename }", [long]: 1 }, /Unexpected parameter/],
  [
    "fields that conflict",
    { query: `{ Note { ${["text", "extra"].map((name) => `nodes { ${repeat(200, () => `a: ${name}`)} }`)} } }` },
    /conflict.*"locations":\[{"line":1,"column":10}/,
  ],
])("an error quotes little of %s", async (_, body, cause) => {
  const headers = { "content-type": "application/json" };
  const response = await fetch(server.url("acme/notes"), { method: "POST", headers, body: JSON.stringify(body) });
  const text = await response.text();
  expect(text.length).toBeLessThan(30_000);
  expect(text.replaceAll('\\"', '"')).toMatch(cause);
});
