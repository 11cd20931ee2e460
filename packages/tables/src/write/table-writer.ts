import type { ValueRecord } from "@forc-index/abi";
import type { Queryable } from "@forc-index/postgres";
import { CopyBuffer, copyInto } from "@forc-index/postgres";
import { eventFields, type Table } from "@forc-index/schema";
import { columnList } from "../entities/entity-layout.ts";
import { tableName } from "../layout/sql-names.ts";
import { sqlTypeOf } from "../layout/table-definitions.ts";
import { familyOf, toParameter } from "../query/column-value.ts";
import { runStatement } from "../query/statement.ts";
import { compileColumnValue, encodePlace, encoderOf } from "./row-encoder.ts";

/** A COPY takes two round trips of its own, which is more than this many inserts that need none. */
const INSERTED_ROWS = 4;
const TEXT_OID = 25;

type PlacedRow = readonly [place: ValueRecord, fields: ValueRecord];

/** Gathers one event table's rows. */
export interface TableWriter {
  readonly table: Table;
  readonly count: number;
  /** Whether `write` needs its connection to itself. If not, any number can be sent before the first is answered. */
  readonly copies: boolean;
  /** `place` holds the underscore fields and `fields` the table's own, both as a GraphQL reply would. */
  add(place: ValueRecord, fields: ValueRecord): void;
  write(sql: Queryable, deploymentId: number): Promise<unknown>;
}

interface Insert {
  readonly columns: string;
  readonly placeholders: string;
  textsOf(row: PlacedRow): (string | null)[];
}

const inserts = new WeakMap<Table, Insert>();

/** Every parameter is text, so that the driver need not ask for their types, and prepares one statement for any row. */
function compileInsert(table: Table): Insert {
  const { columns } = table;
  const cells = columns.map((column) => ({ read: compileColumnValue(column), family: familyOf(column.shape) }));
  return {
    columns: columnList(table),
    placeholders: columns.map((column, place) => `$${place + 1}::${sqlTypeOf(column)}`).join(),
    textsOf: ([place, fields]) =>
      cells.map(({ read, family }, column) => {
        const value = read(column < eventFields.length ? place : fields);
        if (value === null) return null;
        return family === "hex" ? `\\${(value as string).slice(1)}` : String(toParameter(family, value));
      }),
  };
}

export function createTableWriter(table: Table): TableWriter {
  const encodeFields = encoderOf(table);
  const few: PlacedRow[] = [];
  let buffer: CopyBuffer | undefined;

  function encode(out: CopyBuffer, place: ValueRecord, fields: ValueRecord): void {
    out.startRow(table.columns.length);
    encodePlace(out, place);
    encodeFields(out, fields);
  }

  return {
    table,
    get count(): number {
      return buffer?.count ?? few.length;
    },
    get copies(): boolean {
      return buffer !== undefined;
    },
    add(place, fields): void {
      if (buffer) encode(buffer, place, fields);
      else if (few.push([place, fields]) > INSERTED_ROWS) {
        buffer = new CopyBuffer();
        for (const row of few) encode(buffer, ...row);
      }
    },
    write(sql, deploymentId): Promise<unknown> {
      const insert = inserts.get(table) ?? compileInsert(table);
      inserts.set(table, insert);
      const target = `${tableName(deploymentId, table)} (${insert.columns})`;
      if (buffer) return copyInto(sql, target, buffer);
      const text = `insert into ${target} values (${insert.placeholders})`;
      const parametersOf = (row: PlacedRow): unknown[] => insert.textsOf(row).map((cell) => sql.typed(cell, TEXT_OID));
      return Promise.all(few.map((row) => runStatement(sql, { text, values: parametersOf(row) })));
    },
  };
}

/** Where a deployment's row counts have the logs that did not fit, if it does not store `_Undecoded`. */
export const UNSTORED_UNDECODED = "#undecoded";

/** Counts rows under a name, and stores none. */
export function createRowCounter(table: Table, name: string): TableWriter {
  const counter = {
    table: { ...table, name },
    count: 0,
    copies: false,
    add: () => void counter.count++,
    write: async () => {},
  };
  return counter;
}

/** Within a transaction. All the inserts share one round trip. */
export async function writeRows(
  sql: Queryable,
  writers: readonly (readonly [deploymentId: number, writer: TableWriter])[],
): Promise<void> {
  await Promise.all(writers.map(([deploymentId, writer]) => writer.copies || writer.write(sql, deploymentId)));
  for (const [deploymentId, writer] of writers) if (writer.copies) await writer.write(sql, deploymentId);
}
