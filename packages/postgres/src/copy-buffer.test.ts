import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createTestDatabase } from "../../../test/support/database.ts";
import { CopyBuffer, copyInto } from "./copy-buffer.ts";

let database;
beforeAll(async () => {
  database = await createTestDatabase();
});
afterAll(() => database.close());

const digits = (maxLength) =>
  fc.string({ unit: fc.constantFrom(..."00123456789"), minLength: 1, maxLength, size: "max" });
const decimal = fc
  .tuple(fc.constantFrom("", "-"), digits(90), fc.option(digits(13), { freq: 2 }))
  .map(([sign, whole, fraction]) => `${sign}${whole}${fraction === null ? "" : `.${fraction}`}`);
const text = fc.string({
  unit: fc.oneof(fc.constantFrom("a", "\\", "\t"), fc.constantFrom("é", "€", "😀")),
  maxLength: 40,
  size: "max",
});
const time = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });

test.for([
  ["numeric", decimal, ["0", "-0", "10000", "0.0001", "0.00001", "9".repeat(1000)]],
  ["bigint", fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String), fc.integer()), [2 ** 32 - 1, 2 ** 32]],
  ["timestamptz", time.map((date) => date.toISOString()), ["1999-12-31T23:59:59.999Z"]],
  ["text", text, ["", "é".repeat(300_000)]],
  ["jsonb", fc.oneof(text, fc.array(text)).map((value) => JSON.stringify(value)), ["1"]],
])("a %s is stored as Postgres itself reads its text", async ([type, arbitrary, edges]) => {
  const { sql } = database;
  const buffer = new CopyBuffer();
  const values = [...edges, ...fc.sample(arbitrary, { numRuns: 2000 })];
  for (const [place, value] of values.entries()) {
    buffer.startRow(2);
    buffer.integer(place);
    buffer[type](value);
  }
  await sql.unsafe(`create table of_${type} (place int, value ${type})`);
  await copyInto(sql, `of_${type}`, buffer);

  const stored = await sql.unsafe(`select value::text from of_${type} order by place`);
  const parsed = await sql.unsafe(`select unnest($1::text[])::${type}::text as value`, [values.map(String)]);
  expect([...stored]).toEqual([...parsed]);
});

test.for([
  ["numeric", "1e5"],
  ["numeric", ""],
  ["bigint", "9223372036854775808"],
  ["hex", "0x12g4"],
  ["timestamptz", "yesterday"],
])("%s %j is an error, and never another value", ([type, value]) => {
  expect(() => new CopyBuffer()[type](value)).toThrow();
});
