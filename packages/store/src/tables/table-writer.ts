import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Value, ValueRecord } from "@forc-index/abi";
import { eventFields, type Field, isEntityTable, type Shape, scalars, type Table } from "@forc-index/schema";
import type { Queryable } from "../database.ts";
import { quoteName, tableName } from "./sql-names.ts";
import { escapeJson, escapeText } from "./stored-text.ts";

/** Gathers lines in COPY's text format. */
export interface CopyBuffer {
  readonly count: number;
  add(line: string): void;
  pieces(): readonly Buffer[];
}

/** Gathers one event table's rows. */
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
const PIECE_BYTES = 256 * 1024;
const NEWLINE = 10;

function textCell(text: string): string {
  if (!/[\\\t\n\r]/.test(text)) return `\t${text}`;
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

/** The cells of `eventFields`. They are most of a row, so they are spelt out. */
function encodePlace(place: ValueRecord): string {
  const [id, transaction, contract] = [place._id as string, place._tx_id as string, place._contract_id as string];
  const block = `${place._block_height}\t${place._timestamp}`;
  const within = `${place._tx_index}\t${place._receipt_index}`;
  return `\\\\${id.slice(1)}\t${block}\t\\\\${transaction.slice(1)}\t${within}\t\\\\${contract.slice(1)}\t${place._source}`;
}

const encoders = new WeakMap<Table, CellEncoder>();

/** Gives the cells of a table's own fields, which for an event table come after the underscore ones. */
export function encoderOf(table: Table): CellEncoder {
  const encode =
    encoders.get(table) ?? compileFields(table.fields.slice(isEntityTable(table) ? 0 : eventFields.length));
  encoders.set(table, encode);
  return encode;
}

export function createCopyBuffer(): CopyBuffer {
  const full: Buffer[] = [];
  let piece = Buffer.allocUnsafe(0);
  let used = 0;
  const buffer = {
    count: 0,
    // Written out at once, the many small strings that make up a line die young, which costs the collector nothing.
    add(line: string): void {
      const most = line.length * 3 + 1;
      if (used + most > piece.length) {
        if (used > 0) full.push(piece.subarray(0, used));
        piece = Buffer.allocUnsafe(Math.max(most, Math.min(PIECE_BYTES, 4 * piece.length)));
        used = 0;
      }
      used += piece.write(line, used);
      piece[used++] = NEWLINE;
      buffer.count++;
    },
    pieces: (): readonly Buffer[] => [...full, piece.subarray(0, used)],
  };
  return buffer;
}

export function createTableWriter(table: Table): TableWriter {
  const encodeFields = encoderOf(table);
  const buffer = createCopyBuffer();
  return {
    table,
    get count(): number {
      return buffer.count;
    },
    add: (place, fields) => buffer.add(encodePlace(place) + encodeFields(fields)),
    pieces: buffer.pieces,
  };
}

/** `target` is a table's name with its list of columns. */
export async function copyInto(sql: Queryable, target: string, pieces: readonly Buffer[]): Promise<void> {
  await pipeline(Readable.from(pieces), await sql.unsafe(`copy ${target} from stdin`).writable());
}

export async function copyRows(sql: Queryable, deploymentId: number, writer: TableWriter): Promise<void> {
  const columns = writer.table.columns.map((column) => quoteName(column.name)).join(", ");
  await copyInto(sql, `${tableName(deploymentId, writer.table)} (${columns})`, writer.pieces());
}
