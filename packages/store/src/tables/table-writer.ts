import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Value, ValueRecord } from "@forc-index/abi";
import { eventFields, type Field, type Shape, scalars, type Table } from "@forc-index/schema";
import type { Queryable } from "../database.ts";
import { quoteName, tableName } from "./sql-names.ts";
import { escapeJson, escapeText } from "./stored-text.ts";

/** Gathers one table's rows in COPY's text format. */
export interface TableWriter {
  readonly table: Table;
  readonly count: number;
  /** `place` holds the underscore fields and `fields` the table's own, both as a GraphQL reply would. */
  add(place: ValueRecord, fields: ValueRecord): void;
  pieces(): readonly Buffer[];
}

/** A value's cells, each with a tab before it. */
type CellEncoder = (value: Value) => string;

const COPY_ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r" };
const PIECE_LENGTH = 64 * 1024;

function textCell(text: string): string {
  return `\t${text.replace(/[\\\t\n\r]/g, (character) => COPY_ESCAPES[character] as string)}`;
}

const plainCell: CellEncoder = (value) => `\t${value}`;
const jsonCell: CellEncoder = (value) => textCell(escapeJson(value));

function compileShape(shape: Shape): CellEncoder {
  if (shape.kind === "object") return compileFields(shape.fields);
  if (shape.kind === "list") return jsonCell;
  if (shape.kind === "enum") return plainCell;
  switch (scalars[shape.scalar].family) {
    case "hex":
      return (value) => `\t\\\\x${(value as string).slice(2)}`;
    case "text":
      return (value) => textCell(escapeText(value as string));
    case "json":
      return jsonCell;
    default:
      return plainCell;
  }
}

function countColumns({ shape, nullable }: Field): number {
  return shape.kind === "object" ? shape.fields.reduce((sum, field) => sum + countColumns(field), nullable ? 1 : 0) : 1;
}

function compileField(field: Field): (record: ValueRecord) => string {
  const { name } = field;
  const encode = compileShape(field.shape);
  const absent = "\t\\N".repeat(countColumns(field));
  const present = field.nullable && field.shape.kind === "object" ? "\tt" : "";
  // A variant called `constructor` would otherwise seem to be there in every value.
  const inherited = name in Object.prototype;
  return (record) => {
    const value = inherited && !Object.hasOwn(record, name) ? null : record[name];
    return value === null || value === undefined ? absent : present + encode(value);
  };
}

function compileFields(fields: readonly Field[]): CellEncoder {
  const encoders = fields.map(compileField);
  return (record) => {
    let cells = "";
    for (const encode of encoders) cells += encode(record as ValueRecord);
    return cells;
  };
}

const encodePlace = compileFields(eventFields);
const encoders = new WeakMap<Table, CellEncoder>();

export function createTableWriter(table: Table): TableWriter {
  const encodeFields = encoders.get(table) ?? compileFields(table.fields.slice(eventFields.length));
  encoders.set(table, encodeFields);
  const pieces: Buffer[] = [];
  let text = "";
  const writer = {
    table,
    count: 0,
    add(place: ValueRecord, fields: ValueRecord): void {
      text += `${encodePlace(place).slice(1)}${encodeFields(fields)}\n`;
      writer.count++;
      if (text.length >= PIECE_LENGTH) writer.pieces();
    },
    pieces(): readonly Buffer[] {
      if (text) pieces.push(Buffer.from(text));
      text = "";
      return pieces;
    },
  };
  return writer;
}

export async function copyRows(sql: Queryable, deploymentId: number, writer: TableWriter): Promise<void> {
  const columns = writer.table.columns.map((column) => quoteName(column.name)).join(", ");
  const copy = sql.unsafe(`copy ${tableName(deploymentId, writer.table)} (${columns}) from stdin`);
  await pipeline(Readable.from(writer.pieces()), await copy.writable());
}
