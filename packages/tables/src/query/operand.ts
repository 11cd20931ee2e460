import { UserError } from "@forc-index/errors";
import type { Column, ScalarFamily, Shape, Table } from "@forc-index/schema";
import { quoteName } from "../layout/sql-names.ts";
import { familyOf } from "./column-value.ts";
import type { FieldPath } from "./condition.ts";
import type { Bind } from "./statement.ts";

/** The SQL that gives a field's value. For an object, only whether it is null means anything. */
export interface Operand {
  readonly sql: string;
  readonly shape: Shape;
}

const columnsByPath = new WeakMap<Table, ReadonlyMap<string, Column>>();

/** `findColumn` without the search, since every request looks up every column that it names. */
export function lookUpColumn(table: Table, path: FieldPath): Column | undefined {
  let columns = columnsByPath.get(table);
  if (!columns) {
    columns = new Map(table.columns.map((column) => [column.path.join("."), column]));
    columnsByPath.set(table, columns);
  }
  return columns.get(path.join("."));
}

export function requireColumn(table: Table, path: FieldPath): Column {
  const column = lookUpColumn(table, path);
  if (!column) throw new UserError(`${table.name} has no column ${path.join(".")}.`);
  return column;
}

function shapeAt(root: Shape, path: FieldPath): Shape {
  return path.reduce((shape, name) => {
    const field = shape.kind === "object" ? shape.fields.find((candidate) => candidate.name === name) : undefined;
    if (!field) throw new UserError(`There is no field ${path.join(".")}.`);
    return field.shape;
  }, root);
}

export function rowOperand(table: Table, path: FieldPath): Operand {
  const column = lookUpColumn(table, path);
  if (column) return { sql: quoteName(column.name), shape: column.shape };
  // An object that cannot be null by itself is there whenever its parent is.
  const shape = shapeAt({ kind: "object", name: table.typeName, fields: table.fields }, path);
  return { sql: path.length === 0 ? "true" : rowOperand(table, path.slice(0, -1)).sql, shape };
}

const fromJsonText: Record<Exclude<ScalarFamily, "json">, (text: string) => string> = {
  boolean: (text) => `${text}::boolean`,
  number: (text) => `${text}::numeric`,
  float: (text) => `${text}::float8`,
  bigint: (text) => `${text}::numeric`,
  decimal: (text) => `${text}::numeric`,
  hex: (text) => `decode(substr(${text}, 3), 'hex')`,
  text: (text) => `(${text} collate "C")`,
  time: (text) => `${text}::timestamptz`,
  uuid: (text) => `${text}::uuid`,
};

/** A field inside a list's element, typed as its column would be. */
export function elementOperand(element: Operand, path: FieldPath, bind: Bind): Operand {
  const shape = shapeAt(element.shape, path);
  const json = path.reduce((sql, name) => `${sql} -> ${bind(name, "text")}`, element.sql);
  const family = familyOf(shape);
  if (family === "json" || shape.kind === "object") return { sql: `nullif(${json}, 'null')`, shape };
  return { sql: fromJsonText[family](`(${json} #>> '{}')`), shape };
}
