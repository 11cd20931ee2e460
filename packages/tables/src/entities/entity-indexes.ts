import { type Column, type EntityTable, fitSqlName, type Scalar, scalars } from "@forc-index/schema";
import { quoteName, tableName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";
import { historyName } from "./entity-layout.ts";

/** How many characters or bytes of a value of any length an index holds. With an id, they fit a btree's entry. */
export const INDEXED_PREFIX = 256;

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

/** With the id after it, one index serves a filter or an order on the column together with the default order. */
function printKeys(column: Column): string {
  const name = quoteName(column.name);
  if (column.shape.kind === "list") return `using gin (${name} jsonb_path_ops)`;
  return `(${isIndexedByPrefix(column) ? printPrefix(name) : name}, id)`;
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
