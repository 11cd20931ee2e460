import type { Value, ValueRecord } from "@forc-index/abi";
import type { CopyBuffer } from "@forc-index/postgres";
import { escapeJson, escapeText } from "@forc-index/postgres";
import { type Column, eventFields, isEntityTable, scalars, type Table } from "@forc-index/schema";
import { sqlTypeOf } from "../layout/table-definitions.ts";

type CellWriter = (out: CopyBuffer, value: Value) => void;
/** Adds a record's cells to the row that was started. */
export type RecordEncoder = (out: CopyBuffer, record: ValueRecord) => void;

/** What a column holds of a record. That of an object says only whether it is there. */
export function compileColumnValue({ path, shape }: Column): (record: ValueRecord) => Value {
  const steps = path.map((name) =>
    // A variant called `constructor` would otherwise seem to be there in every value.
    name in Object.prototype
      ? (record: ValueRecord): Value => (Object.hasOwn(record, name) ? (record[name] ?? null) : null)
      : (record: ValueRecord): Value => record[name] ?? null,
  );
  if (shape.kind === "object") steps.push(() => true);
  return steps.reduce((outer, inner) => (record) => {
    const value = outer(record);
    return value === null ? null : inner(value as ValueRecord);
  });
}

const WRITERS: Readonly<Record<string, CellWriter>> = {
  [scalars.Boolean.sqlType]: (out, value) => out.boolean(value as boolean),
  [scalars.String.sqlType]: (out, value) => out.text(escapeText(value as string)),
  [scalars.Json.sqlType]: (out, value) => out.jsonb(escapeJson(value)),
  smallint: (out, value) => out.smallint(value as number),
  integer: (out, value) => out.integer(value as number),
  bigint: (out, value) => out.bigint(value as number | string),
  float8: (out, value) => out.float8(value as number),
  numeric: (out, value) => out.numeric(value as string),
  bytea: (out, value) => out.hex(value as string),
  uuid: (out, value) => out.hex(`0x${(value as string).replaceAll("-", "")}`),
  timestamptz: (out, value) => out.timestamptz(value as string),
};

/** The cells of `eventFields`. They are most of a row, so they are spelt out. */
export function encodePlace(out: CopyBuffer, place: ValueRecord): void {
  out.hex(place._id as string);
  out.bigint(place._block_height as number);
  out.timestamptz(place._timestamp as string);
  out.hex(place._tx_id as string);
  out.integer(place._tx_index as number);
  out.integer(place._receipt_index as number);
  out.hex(place._contract_id as string);
  out.text(place._source as string);
}

const encoders = new WeakMap<Table, RecordEncoder>();

function compileEncoder(table: Table): RecordEncoder {
  const cells = table.columns
    .slice(isEntityTable(table) ? 0 : eventFields.length)
    .map((column) => ({ read: compileColumnValue(column), write: WRITERS[sqlTypeOf(column)] as CellWriter }));
  return (out, record) => {
    for (const { read, write } of cells) {
      const value = read(record);
      if (value === null) out.null();
      else write(out, value);
    }
  };
}

/** For a table's own fields, which for an event table come after the underscore ones. */
export function encoderOf(table: Table): RecordEncoder {
  const encode = encoders.get(table) ?? compileEncoder(table);
  encoders.set(table, encode);
  return encode;
}
