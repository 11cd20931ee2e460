import { type Column, type EntityTable, fitSqlName, INDEXED_PREFIX, type Scalar, scalars } from "@forc-index/schema";
import { quoteName, tableName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";
import { historyName } from "./entity-layout.ts";

/** An index's name, and what follows `create index <name>`. */
export type IndexDefinition = readonly [name: string, definition: string];

export function isIndexedByPrefix({ shape }: Column): boolean {
  if (shape.kind !== "scalar") return false;
  const { family, bytes }: Scalar = scalars[shape.scalar];
  return shape.scalar === "String" || (family === "hex" && bytes === undefined);
}

export function printPrefix(sql: string): string {
  return `substr(${sql}, 1, ${INDEXED_PREFIX})`;
}

function printKey(column: Column): string {
  return isIndexedByPrefix(column) ? printPrefix(quoteName(column.name)) : quoteName(column.name);
}

/** With the id after it, one index serves a filter or an order on the column together with the default order. */
function printKeys(column: Column): string {
  return column.shape.kind === "list"
    ? `using gin (${quoteName(column.name)} jsonb_path_ops)`
    : `(${printKey(column)}, id)`;
}

/** "ix" marks one that the model asks for, and "find" one that a handler's search did. */
export function columnIndex(
  { deploymentId, table }: EntitySource,
  column: Column,
  mark: "ix" | "find",
): IndexDefinition {
  return [
    fitSqlName(`${mark}#${table.name}.${column.name}`),
    `on ${tableName(deploymentId, table)} ${printKeys(column)}`,
  ];
}

/** The columns that have an index once the backfill is over: those asked for, and the references. */
export function indexedColumns(table: EntityTable): Column[] {
  const references = table.relations.filter(({ derived }) => !derived).map(({ ownField }) => ownField);
  return table.columns.filter(({ name, path }) => table.indexes.includes(name) || references.includes(path.join(".")));
}

/** All of an entity's indexes, but for primary keys and those made on demand. */
export function entityIndexes(source: EntitySource): IndexDefinition[] {
  const { deploymentId, table } = source;
  const columns = indexedColumns(table);
  const named = (role: string): string => fitSqlName(`ix#${table.name}#${role}`);
  const current: IndexDefinition[] = [
    ...columns.map((column) => columnIndex(source, column, "ix")),
    ...table.compositeIndexes.map((names): IndexDefinition => {
      const keys = names.map((name) => printKey(table.columns.find((column) => column.name === name) as Column));
      return [named(names.join("+")), `on ${tableName(deploymentId, table)} (${keys.join(", ")})`];
    }),
    [named("changes"), `on ${tableName(deploymentId, table)} (_block_height, id)`],
    // With the blocks beside each id, a page as of a past block passes over other versions without reading their rows.
    [named("id and block"), `on ${tableName(deploymentId, table)} (id, _block_height)`],
  ];
  if (table.immutable) return current;
  const history = `on ${historyName(source)}`;
  return [
    ...current,
    ...columns.map((column): IndexDefinition => [named(`history.${column.name}`), `${history} ${printKeys(column)}`]),
    [named("id and span"), `${history} (id, _until, _block_height)`],
    [named("spans"), `${history} using gist (int4range(_block_height, _until))`],
    [named("past changes"), `${history} (_block_height, id)`],
    [named("deletions"), `${history} (_until, id) where _deleted`],
  ];
}
