import { parseAbi } from "@forc-index/abi";
import { buildSchema } from "graphql";
import { expect, test } from "vitest";
import { buildAbi } from "../../../../test/support/abi-builder.ts";
import { printModel } from "../../../../test/support/print-model.ts";
import { deriveModel, SdlError, sdlEssence } from "../index.ts";

const derive = (entities, more = {}) => deriveModel({ abis: [], indexes: [], entities, ...more }).model;
const find = (model, name) => model.tables.find((table) => table.name === name);
const printed = (model, type) => Object.values(buildSchema(printModel(model)).getType(type).getFields());
const fieldsOf = (model, type) =>
  printed(model, type)
    .map(({ name, type }) => `${name}: ${type}`)
    .join(", ");

const AMM = `
  """
  A pool.
    Indented, with \\""" in it.
  """
  type Pool @entity {
    "Its \\u00e9 name." name: String! @unique
    id: ID!
    total: U128! @rename(to: "volume") @indexed
    fee: Fee
    swaps: [Swap!]! @derivedFrom(field: "pool")
  }
  type Fee @entity(virtual: true) { rate: U16! @indexed, to: Identity! }
  type Swap @entity(immutable: true) { id: ID! pool: Pool! @join(on: name) route: [Pool!] side: Side! }
  enum Side { Buy Sell }`;

test("fields, relations and indexes", () => {
  const model = derive(AMM, { indexes: ["Pool.fee.to", "Pool.id"] });
  expect(fieldsOf(model, "Pool")).toBe("id: ID!, name: String!, volume: U128!, fee: Fee, swaps: [Swap!]!");
  expect(fieldsOf(model, "Swap")).toBe(
    "id: ID!, pool_name: String!, route_ids: [ID!], side: Side!, pool: Pool, route: [Pool!]!",
  );
  const pool = find(model, "Pool");
  expect(pool.columns.map(({ name }) => name).join(" ")).toBe("id name total fee fee_rate fee_to_variant fee_to_bits");
  expect(pool).toMatchObject({
    immutable: false,
    unique: ["name"],
    handlerIndexes: ["name", "total", "fee_rate"],
    indexes: ["name", "total", "fee_rate", "fee_to_bits"],
    relations: [{ target: "Swap", ownField: "name", targetField: "pool", many: true, derived: true }],
  });
});

test("descriptions are read as graphql reads them, with any line ends", () => {
  const theirs = buildSchema(`${AMM} scalar U128 scalar U16 scalar Identity`, { assumeValidSDL: true }).getType("Pool");
  for (const sdl of [AMM, `\ufeff${AMM.replaceAll("\n", "\r\n")}`]) {
    const pool = find(derive(sdl), "Pool");
    expect([pool.description, pool.fields[1].description]).toEqual([
      theirs.description,
      theirs.getFields().name.description,
    ]);
  }
});

test("a union has its members' fields in order of first appearance", () => {
  const model =
    derive(`union Either = | A | B  type A { id: ID! a: U8! both: U8! } type B { b: [U8]! both: U8! id: ID! }
    union Inner = C | D  type C { c: U8! } type D { d: U8! } type E { id: ID! inner: Inner! either: Either }`);
  expect(fieldsOf(model, "Either")).toBe("id: ID!, a: U8, both: U8!, b: [U8]");
  expect(fieldsOf(model, "Inner")).toBe("c: U8, d: U8");
  expect(model.tables.filter(({ kind }) => kind === "entity").map(({ name }) => name)).toEqual([
    "Either",
    "A",
    "B",
    "E",
  ]);
});

test("older schemas", () => {
  const model = derive(`schema { query: Root } type Root { count(first: Int = 5): Count }
    scalar Int4 directive @indexed(type: IndexType = BTree) on FIELD_DEFINITION | ENUM_VALUE
    type Count { id: ID! a: Int4! b: Int8 c: UInt4 d: UInt8 @indexed(type: BTree) e: UInt16 f: Charfield g: Blob h: Color i: Part }
    enum Color @entity { Red } type Part { id: ID! size: UInt1! @virtual }`);
  expect(fieldsOf(model, "Count")).toBe(
    "id: ID!, a: I32!, b: I64, c: U32, d: U64, e: U128, f: String, g: Bytes, h: Color, i: Part",
  );
  expect([find(model, "Root"), find(model, "Part")]).toEqual([undefined, undefined]);
});

test("on a clash with the ABI's names, the entity steps aside", () => {
  const abis = [parseAbi(buildAbi({ structs: { Ping: { inner: "Inner" }, Inner: { a: "u8" } }, logs: ["Ping"] }))];
  const model = derive("type Ping { id: ID! } type Inner { id: ID! ping: Ping } type Query { id: ID! }", { abis });
  expect(model.tables.slice(0, 4).map(({ name, typeName, entityName }) => [name, typeName, entityName])).toEqual([
    ["Ping", "Ping", undefined],
    ["Ping_Entity", "Ping_Entity", "Ping"],
    ["Inner", "Inner_Entity", "Inner"],
    ["Query", "Query_Entity", "Query"],
  ]);
  expect(fieldsOf(model, "Inner_Entity")).toBe("id: ID!, ping_id: ID, ping: Ping_Entity");
});

const branching = [0, 1, 2, 3, 4].map((n) => `type T${n} { ${[..."abcd"].map((name) => `${name}: [T${n + 1}]`)} }`);

// The ^ marks where the mistake is.
test.each([
  ["type A { id: ID!\r\n  b: ^Strng }", "no type `Strng`", "`String`"],
  ["type A { id: ID! b: ^b256 }", "no type `b256`", "Bytes32"],
  ["type A { id: ID! b ^U8 }", "Expected `:`, and found `U8`", "written like"],
  ["type A { id: ID!^", "Expected `}`, and found the end", "written like"],
  ["type A { id: ID! ^“b” }", "U+201C", "straight"],
  ['^"open\ntype A { id: ID! }', "no end", "Close it"],
  ["type A ^implements B { id: ID! }", "implements", "union"],
  ["type ^A @entity { b: U8 }", "has no id", "virtual"],
  ["type A { ^id: U64! }", "An id is text", "ID!"],
  ["type A { id: ID! }\ntype ^A { id: ID! }", "there already, on line 1", "rename"],
  ["type A { id: ID! ^_b: U8 }", "cannot be a name", "letter"],
  ['type A { id: ID! b: U8 @rename(to: ^"id") }', "there already", "rename"],
  ["type ^Address { id: ID! }", "built-in", "Rename"],
  ["type A { id: ID! b: U8 @^indxed }", "no @indxed", "`indexed`"],
  ["type A @entity(^imutable: true) { id: ID! }", "takes no", "`immutable`"],
  ["type A { id: ID! ^b: [U8] @unique }", "cannot be indexed", "Remove"],
  ["type A { id: ID! n: U8 b: A @join(on: ^n) }", "not a @unique scalar", "Join on"],
  ["type A { id: ID! n: U8 b: [A] @derivedFrom(field: ^n) }", "does not refer to `A`", "stored field"],
  ["type A { id: ID! up: A ^down: A @derivedFrom(field: up) }", "Several entities", "list"],
  ["type A { id: ID! ^b: [[A]] }", "list of lists", "between"],
  ["type A { id: ID! v: V } type V { again: [^V] }", "embedded in itself", "refer"],
  ["union U = A | B type A { id: ID! x: U8 } type B { id: ID! ^x: U16 }", "differs here", "same type"],
  ["union U = A | ^V type A { id: ID! } type V { x: U8 }", "both virtual", "all virtual"],
  ["enum E { ^null }", "does not allow", "Rename"],
  [`type A { id: ID! b: ${"[".repeat(17)}^${"[".repeat(9000)}`, "at most 16 deep", "Json"],
  [`${branching.join(" ").replace("T0", "^T0")} type T5 { a: U8 }`, "more than 2000 parts", "Move"],
  [`type ^A { id: ID! ${Array.from({ length: 296 }, (_, n) => `f${n}: U8`)} }`, "297 columns", "Move"],
  [`^${" ".repeat(300_000)}`, "262144 bytes", "Split"],
])("refuses case %#", (marked, problem, hint) => {
  const before = marked.slice(0, marked.indexOf("^")).split("\n");
  const place = { line: before.length, column: before.at(-1).length + 1 };
  const attempt = () => derive(marked.replace("^", ""));
  expect(attempt).toThrow(SdlError);
  expect(attempt).toThrow(
    expect.objectContaining({ place, problem: expect.stringContaining(problem), hint: expect.stringContaining(hint) }),
  );
});

test("the essence changes with all but layout, words for people and @indexed", () => {
  const plain = "type A { id: ID! description: U8 text: U8 }";
  expect(sdlEssence('# Hm\n"An A." type A {\n id: ID!, description: U8 @indexed text: U8 }')).toBe(sdlEssence(plain));
  const others = [plain.replace("U8", "U8!"), plain.replace("U8", "U8 @unique"), plain.replace("description", "d")];
  expect(new Set([plain, ...others].map(sdlEssence)).size).toBe(4);
});
