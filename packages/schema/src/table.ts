import { createHash } from "node:crypto";
import { eventFields } from "./event-fields.ts";
import type { Column, EventTable, Field, Shape, Table } from "./model.ts";

const MAX_SQL_NAME = 63;
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];

/** Postgres would cut a long name short silently, so we end it with a hash of the whole. */
export function fitSqlName(name: string): string {
  if (name.length <= MAX_SQL_NAME) return name;
  return `${name.slice(0, MAX_SQL_NAME - 13)}~${createHash("sha256").update(name).digest("hex").slice(0, 12)}`;
}

type Leaf = Omit<Column, "name">;

function leavesOf(fields: readonly Field[], parent: readonly string[], parentNullable: boolean): Leaf[] {
  return fields.flatMap(({ name, shape, nullable }) => {
    const leaf = { path: [...parent, name], shape, nullable: nullable || parentNullable };
    if (shape.kind !== "object") return [leaf];
    return [...(nullable ? [leaf] : []), ...leavesOf(shape.fields, leaf.path, leaf.nullable)];
  });
}

/** `order.id` is the column `order_id`, unless another field wants that name too: then it is `order.id`. */
export function columnsOf(fields: readonly Field[]): Column[] {
  const leaves = leavesOf(fields, [], false);
  const claims = new Map<string, number>();
  for (const { path } of leaves) claims.set(path.join("_"), (claims.get(path.join("_")) ?? 0) + 1);
  return leaves.map((leaf) => {
    const name = leaf.path.join(claims.get(leaf.path.join("_")) === 1 ? "_" : ".");
    return { ...leaf, name: SYSTEM_COLUMNS.includes(name) ? `${name}.` : fitSqlName(name) };
  });
}

export function findColumn(table: Table, path: readonly string[]): Column | undefined {
  return table.columns.find((column) => column.path.join(".") === path.join("."));
}

function defaultIndexPaths(shape: Shape, path: readonly string[]): (readonly string[])[] {
  if (shape.kind === "scalar") return ["Address", "ContractId", "AssetId"].includes(shape.scalar) ? [path] : [];
  if (shape.kind !== "object") return [];
  if (shape.name === "Identity") return [[...path, "bits"]];
  return shape.fields.flatMap((field) => defaultIndexPaths(field.shape, [...path, field.name]));
}

export interface EventTableDefinition extends Pick<EventTable, "kind" | "name" | "typeName" | "description"> {
  /** Without the underscore fields. */
  readonly fields: readonly Field[];
}

/** Lays a table out, with the default indexes. */
export function createEventTable(definition: EventTableDefinition): EventTable {
  const fields = [...eventFields, ...definition.fields];
  const columns = columnsOf(fields);
  const ownPaths = definition.fields.flatMap((field) => defaultIndexPaths(field.shape, [field.name]));
  const indexed = new Set(["_tx_id", ...ownPaths.map((path) => path.join("."))]);
  const indexes = columns.filter((column) => indexed.has(column.path.join("."))).map((column) => column.name);
  return { ...definition, sqlName: fitSqlName(definition.name), fields, columns, indexes };
}
