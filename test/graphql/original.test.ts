import { afterAll, beforeAll, expect, test } from "vitest";
import { modelOf } from "../entities/entity-store.ts";
import { startMarket } from "../entities/market.ts";
import { range } from "../indexing/ledger.ts";
import { hash } from "./service.ts";

const model = modelOf(`
  type QueryRoot { all_ships: Ship }
  type Size @entity(virtual: true) { tons: U64! }
  type Port @entity { id: ID! depth: U32! keeper: Address ships: [Ship!]! @derivedFrom(field: "port") }
  type Ship @entity { id: ID! value: U128! port: Port size: Size }`);
const BIG = "18446744073709551615";
const bare = (value) => hash(value).slice(2);

let platform;
let server;
beforeAll(async () => {
  platform = await startMarket();
  const ports = range(1, 4).map((at) => ({
    id: at === 4 ? BIG : `${at}`,
    depth: at,
    keeper: at % 2 ? hash(at) : null,
  }));
  const ships = range(1, 5).map((at) => ({
    id: hash(at),
    value: at === 5 ? `${BIG}00` : `${at}`,
    port: at === 5 ? null : `${1 + (at % 3)}`,
    size: { tons: `${at}0` },
  }));
  const changes = [...ports.map((row) => ["Port", 1, row]), ...ships.map((row) => ["Ship", 1, row])];
  await (await platform.deploy("sea/map", model)).commit(1, changes);
  await platform.deploy("twice/one", model);
  await platform.deploy("twice/two", model);
  server = await platform.startServer({ modelOf: () => model });
});
afterAll(() => platform.close());

const textOf = async (query, variables) => (await server.post("graph/sea/map", query, variables)).text();

test.for([
  ["filter: { has: [keeper] }", [1, 3]],
  ["filter: { depth: { in: [1, 2] } }", [1, 2]],
  ["filter: { depth: { between: { min: 2, max: 3 } } }", [2, 3]],
  [`filter: { keeper: { equals: "${bare(3)}" }, and: { depth: { lt: 4 } } }`, [3]],
  ["filter: { depth: { gte: 4 }, or: { depth: { lte: 1 } } }", [1, 4]],
  [`filter: { not: { keeper: { equals: "${bare(3)}" } } }`, [1]],
  ["filter: { not: { depth: { between: { min: 2, max: 3 } } } }", [1, 4]],
  ["id: 2", [2]],
])("port(%s)", async ([given, depths]) => {
  const { data } = JSON.parse(await textOf(`{ port(${given}, order: { depth: asc }) { depth } }`));
  expect(data).toEqual(depths.map((depth) => ({ depth })));
});

test("numbers are written exactly, and hex has no 0x", async () => {
  expect(await textOf(`{ port(id: ${BIG}) { id keeper } }`)).toBe(`{"data":[{"id":${BIG},"keeper":null}]}`);
  expect(
    await textOf("query ($id: ID) { ship(id: $id) { ...all } } fragment all on Ship { id value size port }", {
      id: bare(5),
    }),
  ).toBe(`{"data":[{"id":"${bare(5)}","value":${BIG}00,"size":{"tons":50},"port":null}]}`);
});

test("a page comes with page_info, and a nested filter chooses the outer rows", async () => {
  const query = `{ found: ship(order: { value: desc }, first: 2, offset: 0) {
    value port(filter: { depth: { gt: 1 } }) { keeper ships(order: { value: asc }, first: 1) { value } } } }`;
  expect(JSON.parse(await textOf(query)).data).toEqual({
    found: [
      { value: 4, port: { keeper: null, ships: [{ value: 1 }] } },
      { value: 2, port: { keeper: bare(3), ships: [{ value: 2 }] } },
    ],
    page_info: { has_next_page: true, limit: 2, offset: 0, pages: 2, total_count: 3 },
  });
});

test("the oldest address and request work if one indexer has the entity, and our own queries still do", async () => {
  const post = async (path) => {
    const body = JSON.stringify({ query: "query { all_ships(filter: { value: { lt: 2 } }) { value } }", params: "b" });
    return (
      await fetch(server.url(path), { method: "POST", headers: { "content-type": "application/json" }, body })
    ).json();
  };
  expect(await post("graph/sea")).toEqual({ data: [{ value: 1 }] });
  expect((await post("graph/twice")).errors[0].message).toMatch(/Both one and two.*\/api\/graph\/twice\/one/);
  expect(await server.query("graph/sea/map", "{ Port { totalCount } }")).toEqual({ Port: { totalCount: 4 } });
  const page = await fetch(server.url("playground/sea/map"), { headers: { accept: "text/html" } });
  expect(await page.text()).toContain('id="graphiql"');
});

test.for([
  ["{ port { dept } }", /Did you mean "depth"/],
  ["{ port(filter: { depth: { like: 1 } }) { id } }", /no operator "like"/],
  ["{ port(last: 1) { id } }", /no argument of port called "last"/],
  ["{ port { id } ship { id } }", /one entity at a time/],
  ["{ port { ...a } } fragment a on Port { ...a }", /LIMIT_EXCEEDED/],
  ["{ harbour { id } }", /GRAPHQL_VALIDATION_FAILED/],
])("%s is refused", async ([query, cause]) => {
  expect(await server.refusal("graph/sea/map", query)).toMatch(cause);
});
