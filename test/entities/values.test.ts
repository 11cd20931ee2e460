import { randomBytes } from "node:crypto";
import { buildIndexes, checkEntity, loadEntities } from "@forc-index/tables";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { createTestDatabase } from "../support/database.ts";
import { createStore, findEntities, modelOf, tableIn } from "./entity-store.ts";

const { sql, close } = await createTestDatabase();
afterAll(close);

const model = modelOf(`
  enum Side { Buy Sell }
  type Leg @entity(virtual: true) { longer_name: U8! z: Json }
  type All @entity {
    id: ID! constructor: U8 xmin: U32 wide: U256 signed: I64 big: BigInt @indexed price: BigDecimal text: String @indexed
    bytes: Bytes @indexed four: Bytes4 who: Identity at: DateTime uuid: Uuid uid: UID @indexed json: Json flag: Boolean
    side: Side leg: Leg legs: [Leg] grid: [[I8!]] peer: All
  }`);
const table = tableIn(model, "All");
const store = await createStore(sql, model);
await buildIndexes(sql, sql, store.deploymentId, model);
let block = 0;

async function roundTrip(value) {
  await store.write([["All", block++, value]]);
  return (await loadEntities(sql, store.source("All"), [value.id])).get(value.id);
}

test.each([
  ["wide", 2n ** 256n - 1n, String(2n ** 256n - 1n)],
  ["signed", "-007", "-7"],
  ["xmin", 2 ** 32 - 1, 4294967295],
  ["price", "-00.000", "0"],
  ["price", "0100.2500", "100.25"],
  ["price", 100, "100"],
  ["four", "DEADBEEF", "0xdeadbeef"],
  ["at", "0050-03-01T01:00:00+01:00", "0050-03-01T00:00:00.000Z"],
  ["at", "9999-12-31T23:59:59.999Z", "9999-12-31T23:59:59.999Z"],
  ["uuid", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
  ["text", "bob\0\x01\t\\N", "bob\0\x01\t\\N"],
  ["json", { b: -0, "\0": [1e21, 5e-324], a: undefined }, { "\0": [1e21, 5e-324], b: 0 }],
  ["leg", { longer_name: "1" }, { longer_name: 1, z: null }],
  ["constructor", undefined, null],
])("%s: case %# is stored in its one form", async (field, given, wanted) => {
  expect(checkEntity(table, { id: "a", [field]: given })[field]).toEqual(wanted);
  expect((await roundTrip({ id: "a", [field]: given }))[field]).toEqual(wanted);
});

test.each([
  [{ id: undefined }, "All.id must be Unicode text, and is undefined"],
  [{ id: 5 }, "All.id must be Unicode text, and is 5"],
  [{ id: "é".repeat(257) }, "All.id must be at most 512 bytes"],
  [{ peer: "x".repeat(513) }, "All.peer must be at most"],
  [{ constructor: 256 }, "All.constructor must be a number from 0 to 255"],
  [{ wide: -1n }, "All.wide must be a number from 0"],
  [{ wide: 2 ** 53 }, "All.wide"],
  [{ big: "9".repeat(1001) }, "All.big"],
  [{ price: "1e5" }, "All.price"],
  [{ text: "\ud800" }, "All.text"],
  [{ json: { "\udc00": 1 } }, "All.json"],
  [{ json: [Number.NaN] }, "All.json must be plain JSON"],
  [{ json: JSON.parse(`${"[".repeat(99)}${"]".repeat(99)}`) }, "All.json must be nested at most"],
  [{ four: "0x00" }, "All.four"],
  [{ at: "2025-02-30" }, "All.at"],
  [{ uuid: "a0eebc99" }, "All.uuid"],
  [{ side: "Hold" }, "All.side must be one of Buy, Sell"],
  [{ who: "0x00" }, "All.who must be an object"],
  [{ legs: [null, { longer_name: 1 }, {}] }, "All.legs[].longer_name must be a whole number"],
  [{ grid: [[null]] }, "All.grid[][]"],
  [{ txet: "" }, "All has no field txet"],
  [JSON.parse('{"__proto__":1}'), "All has no field __proto__"],
  [{ text: "x".repeat(2 ** 20) }, "All.text: It makes the entity larger"],
])("refuses case %#", (fields, message) => {
  expect(() => checkEntity(table, { id: "a", ...fields })).toThrow(
    expect.objectContaining({ name: "UserError", message: expect.stringContaining(message) }),
  );
});

test("the largest values fit their indexes, in history too, and are found", async () => {
  const noise = (length) =>
    Array.from(randomBytes(length), (byte) => String.fromCodePoint(0x10000 + byte * 4001)).join("");
  const text = noise(20_000);
  const bytes = `0x${randomBytes(50_000).toString("hex")}`;
  const value = { id: "\0".repeat(512), uid: noise(128), peer: noise(128), text, bytes, big: "9".repeat(1000) };
  await roundTrip(value);
  expect(await roundTrip(value)).toMatchObject(value);
  await roundTrip({ id: "twin", text: `${text}!`, bytes: `${bytes}00` });
  for (const where of [
    { op: "eq", path: ["text"], value: text },
    { op: "in", path: ["bytes"], values: [bytes] },
  ]) {
    expect((await findEntities(sql, store.source("All"), { where, limit: 5 })).map(({ id }) => id)).toEqual([value.id]);
  }
});

test("whatever passes the check is read back the same, to the order of its keys", () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(..."\0\x01\\\t\n\r."), fc.string({ unit: "binary", maxLength: 1 })),
  });
  const json = fc.jsonValue({ stringUnit: "binary" });
  const leg = fc.record({ z: json, longer_name: fc.nat(255) });
  const at = fc.date({ min: new Date("0001-01-01Z"), max: new Date("9999-01-01Z"), noInvalidDate: true });
  const fields = {
    id: text,
    text,
    json,
    leg,
    legs: fc.array(fc.option(leg)),
    big: fc.bigInt(),
    at: at.map((d) => d.toJSON()),
  };
  return fc.assert(
    fc.asyncProperty(fc.record(fields, { requiredKeys: ["id"] }), async (value) => {
      expect(JSON.stringify(await roundTrip(value))).toBe(JSON.stringify(checkEntity(table, value)));
    }),
  );
});
