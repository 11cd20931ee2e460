import type { Queryable } from "@forc-index/postgres";
import { type Column, type EntityTable, isEntityTable, type Model } from "@forc-index/schema";
import { LARGE_BYTES } from "../layout/indexes.ts";
import { measureTables } from "../layout/sizes.ts";
import { quoteName, tableName } from "../layout/sql-names.ts";
import { familyOf } from "../query/column-value.ts";
import type { Condition, FieldPath } from "../query/condition.ts";
import { lookUpColumn } from "../query/operand.ts";
import type { OrderKey } from "../query/order.ts";
import type { EntitySource } from "./entity.ts";
import { columnIndex, isIndexedByPrefix } from "./entity-indexes.ts";

/** For one entity. Each slows its writes, and beyond these a search still gives the right answer. */
export const MAX_FIND_INDEXES = 8;
/** Another worker made the same index at the same moment. */
const ALREADY_THERE = ["23505", "42P07"];

/** Deployments' columns that have been seen to. */
const checkedColumns = new WeakMap<EntityTable, Set<string>>();

/** The columns whose index would narrow a search. */
function searchedColumns(table: EntityTable, condition: Condition): Column[] {
  if ("conditions" in condition) return condition.conditions.flatMap((part) => searchedColumns(table, part));
  const { op } = condition;
  if (op === "eq" || op === "in" || op === "isNull") return indexable(table, condition.path);
  return op === "gt" || op === "gte" || op === "lt" || op === "lte" ? sortable(table, condition.path) : [];
}

function indexable(table: EntityTable, path: FieldPath): Column[] {
  const column = lookUpColumn(table, path);
  return column && column.name !== "id" && familyOf(column.shape) !== "json" ? [column] : [];
}

function sortable(table: EntityTable, path: FieldPath): Column[] {
  return indexable(table, path).filter((column) => !isIndexedByPrefix(column));
}

/** A search needs an index that would take too long to make on the spot. `buildSearchIndex` makes it. */
export class SearchIndexNeeded extends Error {
  readonly index: { readonly table: string; readonly column: string };

  constructor(table: EntityTable, column: Column) {
    super(`Searching ${table.entityName} needs an index on ${column.name}.`);
    this.index = { table: table.name, column: column.name };
  }
}

async function lacksIndex(sql: Queryable, source: EntitySource, column: Column): Promise<boolean> {
  const rows = await sql<{ name: string }[]>`
    select relname as name from pg_index join pg_class on pg_class.oid = indexrelid
    where indrelid = to_regclass(${tableName(source.deploymentId, source.table)}) and indisvalid`;
  const existing = rows.map((row) => row.name);
  if (existing.includes(columnIndex(source, column, "ix")[0])) return false;
  if (existing.includes(columnIndex(source, column, "find")[0])) return false;
  return existing.filter((each) => each.startsWith("find#")).length < MAX_FIND_INDEXES;
}

async function createIndex(sql: Queryable, source: EntitySource, column: Column): Promise<void> {
  const [name, definition] = columnIndex(source, column, "find");
  const table = tableName(source.deploymentId, source.table);
  try {
    await sql.unsafe(`create index ${quoteName(name)} ${definition}`);
    await sql.unsafe(`analyze (skip_locked) ${table}`);
  } catch (error) {
    if (!ALREADY_THERE.includes((error as { code: string }).code)) throw error;
  }
}

export async function buildSearchIndex(
  sql: Queryable,
  deploymentId: number,
  model: Model,
  index: SearchIndexNeeded["index"],
): Promise<void> {
  const table = model.tables.filter(isEntityTable).find(({ name }) => name === index.table);
  const column = table?.columns.find(({ name }) => name === index.column);
  if (table && column) await createIndex(sql, { deploymentId, table }, column);
}

/** False if the search has to do without for now, since another index is being built on the table. */
async function ensureIndex(sql: Queryable, source: EntitySource, column: Column): Promise<boolean> {
  if (!(await lacksIndex(sql, source, column))) return true;
  const table = tableName(source.deploymentId, source.table);
  if ((await sql`select from pg_index where indrelid = to_regclass(${table}) and not indisvalid`).length > 0)
    return false;
  if ((await measureTables(sql, source.deploymentId, "rows", table)) > LARGE_BYTES)
    throw new SearchIndexNeeded(source.table, column);
  await createIndex(sql, source, column);
  return true;
}

/** @throws SearchIndexNeeded */
export async function ensureFindIndexes(
  sql: Queryable,
  source: EntitySource,
  where: Condition | undefined,
  [first]: readonly OrderKey[],
): Promise<void> {
  const { deploymentId, table } = source;
  const done = checkedColumns.get(table) ?? new Set();
  checkedColumns.set(table, done);
  for (const column of [
    ...(where ? searchedColumns(table, where) : []),
    ...(first ? sortable(table, first.path) : []),
  ]) {
    const key = `${deploymentId} ${column.name}`;
    if (!done.has(key) && (await ensureIndex(sql, source, column))) done.add(key);
  }
}
