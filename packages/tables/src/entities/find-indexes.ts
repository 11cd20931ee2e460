import type { Queryable } from "@forc-index/postgres";
import type { Column, EntityTable } from "@forc-index/schema";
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
const settled = new WeakMap<EntityTable, Set<string>>();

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

async function ensureIndex(sql: Queryable, source: EntitySource, column: Column): Promise<void> {
  const table = tableName(source.deploymentId, source.table);
  const [[asked], [name, definition]] = [columnIndex(source, column, "ix"), columnIndex(source, column, "find")];
  const rows = await sql<{ name: string }[]>`
    select relname as name from pg_index join pg_class on pg_class.oid = indexrelid
    where indrelid = to_regclass(${table}) and indisvalid`;
  const existing = rows.map((row) => row.name);
  if (existing.includes(asked) || existing.includes(name)) return;
  if (existing.filter((each) => each.startsWith("find#")).length >= MAX_FIND_INDEXES) return;
  try {
    await sql.unsafe(`create index ${quoteName(name)} ${definition}; analyze (skip_locked) ${table}`);
  } catch (error) {
    if (!ALREADY_THERE.includes((error as { code: string }).code)) throw error;
  }
}

export async function ensureFindIndexes(
  sql: Queryable,
  source: EntitySource,
  where: Condition | undefined,
  [first]: readonly OrderKey[],
): Promise<void> {
  const { deploymentId, table } = source;
  const done = settled.get(table) ?? new Set();
  settled.set(table, done);
  for (const column of [
    ...(where ? searchedColumns(table, where) : []),
    ...(first ? sortable(table, first.path) : []),
  ]) {
    const key = `${deploymentId} ${column.name}`;
    if (!done.has(key)) await ensureIndex(sql, source, column);
    done.add(key);
  }
}
