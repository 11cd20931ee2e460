import { planIndexer } from "@forc-index/project";
import { createTables, runStatement, selectRows, tableName } from "@forc-index/tables";
import { afterAll, describe, expect, test } from "vitest";
import { hash } from "../graphql/service.ts";
import { buildAbi } from "../support/abi-builder.ts";
import { createTestDatabase } from "../support/database.ts";
import { makeBundle } from "../support/service-client.ts";
import { tableIn } from "./entity-store.ts";
import { buffersOf, finishBackfill } from "./query-cost.ts";

const { sql, close } = await createTestDatabase();
afterAll(close);

const ROWS = 40_000;
const abi = buildAbi({ structs: { Note: { number: "u32", text: "String", data: "Bytes" } }, logs: ["Note"] });
const factory = { abi: buildAbi({ structs: { Made: { child: "b256" } }, logs: ["Made"] }), ids: [hash(9)] };
const modelFor = (contracts, indexes = []) => planIndexer(makeBundle(contracts, { indexes })).model;
let deployments = 1;

/** Row `n` has the text that `textSql` gives, the same as bytes, and contract 1 unless it is the last. */
async function fillNotes(model, textSql) {
  const source = { deploymentId: deployments++, table: tableIn(model, "Note") };
  const name = tableName(source.deploymentId, source.table);
  const insert = (from, to) => `insert into ${name}
    select int4send(n) || '\\x000000000000'::bytea, n, now(), sha256(int4send(n)), 0, 0,
      decode(lpad(case n when ${ROWS} then '2' else '1' end, 64, '0'), 'hex'), 'LOG', n, text, convert_to(text, 'UTF8')
    from generate_series(${from}, ${to}) n, lateral (select ${textSql} as text) made`;
  await createTables(sql, source.deploymentId, model);
  await sql.unsafe(insert(1, ROWS));
  const columns = source.table.columns.filter((column) => column.name === "number");
  const page = (where) =>
    selectRows(source, { columns, where, order: [{ path: ["_id"], descending: false }], limit: 5 });
  const numbers = async (where) => (await runStatement(sql, page(where))).map(([number]) => Number(number));
  return { deploymentId: source.deploymentId, name, insert, page, numbers };
}

describe.each([
  ["text", (text) => text],
  ["data", (text) => `0x${Buffer.from(text).toString("hex")}`],
])("an index on the field %s, of any length", (field, asValue) => {
  const model = modelFor({ abi, ids: [hash(1)] }, [`Note.${field}`]);
  const equals = (text) => ({ op: "eq", path: [field], value: asValue(text) });
  // Three common values, then rare ones: at either side of 1,024 bytes, and one that no btree could hold.
  const texts = `case ${ROWS} - n when 0 then 'rare' when 1 then repeat('é', 512) when 2 then repeat('é', 512) || '!'
    when 3 then (select string_agg(md5(part::text), '') from generate_series(1, 500) part) else 'kind ' || n % 3 end`;

  async function expectCheapSearches(notes) {
    const [[huge]] = await sql.unsafe(`select text from ${notes.name} where number = ${ROWS - 3}`).values();
    const among = (...texts) => ({ op: "in", path: [field], values: texts.map(asValue) });
    for (const [where, numbers] of [
      [equals("kind 1"), [1, 4, 7, 10, 13]],
      [equals("rare"), [ROWS]],
      [equals("é".repeat(512)), [ROWS - 1]],
      [equals(`${"é".repeat(512)}!`), [ROWS - 2]],
      [equals(huge), [ROWS - 3]],
      [equals(`${huge}?`), []],
      [among("rare", huge, "none"), [ROWS - 3, ROWS]],
      [among("kind 0", "kind 2"), [2, 3, 5, 6, 8]],
      [among(), []],
    ]) {
      expect(await notes.numbers(where)).toEqual(numbers);
      expect(await buffersOf(sql, notes.page(where)), JSON.stringify(where).slice(0, 80)).toBeLessThan(40);
    }
  }

  test("finds common, rare and long values, and a row costs no more for the many that share its value", async () => {
    const notes = await fillNotes(model, texts);
    await finishBackfill(sql, notes.deploymentId, model);
    await expectCheapSearches(notes);
    expect(await notes.numbers({ op: "not", condition: equals("kind 1") })).toEqual([2, 3, 5, 6, 8]);
    expect(await buffersOf(sql, { text: notes.insert(ROWS + 1, ROWS + 1000) })).toBeLessThan(15 * 1000);
  });

  test("the hash index that release 5601aaf built still serves", async () => {
    const notes = await fillNotes(model, texts);
    await finishBackfill(sql, notes.deploymentId, model, [["released", `on ${notes.name} using hash (${field})`]]);
    await expectCheapSearches(notes);
  });
});

describe("_contract_id", () => {
  const indexedIn = (contracts) =>
    modelFor(contracts)
      .tables.filter(
        ({ name, indexes }) => ["Note", "Made", "_Call"].includes(name) && indexes.includes("_contract_id"),
      )
      .map(({ name }) => name);

  test.each([
    ["a factory's children", [factory, { abi, ids: [] }]],
    ["any contract", [factory, { abi, ids: "*" }]],
    ["several ids", [factory, { abi, ids: [hash(1), hash(2)] }]],
    ["two entries with one type", [factory, { abi, ids: [hash(1)] }, { abi, ids: [hash(2)] }]],
  ])("has an index in the tables that %s can fill", (_, contracts) => {
    expect(indexedIn(contracts)).toEqual(["Note", "_Call"]);
  });

  test("has none where all rows are one contract's", () => {
    const before = { abi, ids: [hash(1)], endBlock: 5 };
    expect(indexedIn([before, { abi, ids: [hash(1)], startBlock: 6 }])).toEqual([]);
    expect(indexedIn([factory, before])).toEqual(["_Call"]);
  });

  test("finds one child's rows without a scan", async () => {
    const model = modelFor([factory, { abi, ids: [] }]);
    const notes = await fillNotes(model, "'note'");
    await finishBackfill(sql, notes.deploymentId, model);
    const where = { op: "eq", path: ["_contract_id"], value: hash(2) };
    expect(await notes.numbers(where)).toEqual([ROWS]);
    expect(await buffersOf(sql, notes.page(where))).toBeLessThan(10);
  });
});
