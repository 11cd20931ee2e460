import { type EntityTable, isEntityTable, type Table } from "@forc-index/schema";
import { printChanges } from "../entities/entity-changes.ts";
import { indexedColumns } from "../entities/entity-indexes.ts";
import { printStateAt } from "../entities/entity-state.ts";
import { tableName } from "../layout/sql-names.ts";
import type { Condition, FieldPath } from "./condition.ts";
import type { Bind } from "./statement.ts";

/** One deployment's copy of a table. */
export interface TableSource {
  readonly deploymentId: number;
  readonly table: Table;
  /** Left out, the current state. It holds for related entities too. */
  readonly asOf?: AsOf;
  /** Makes its rows the entities' changes, with `changeTable` as the table. Related entities are as of each one's block. */
  readonly changesOf?: EntityTable;
}

export interface AsOf {
  readonly block: number;
  /** Whether history has its indexes, which it gets when the backfill is over. */
  readonly hasIndexes: () => boolean;
}

/** What a statement wants of a table, which decides how past state is best found. */
export interface Search {
  readonly where?: Condition;
  /** A field that must equal a related row's. */
  readonly linkedBy?: FieldPath;
}

/** The name of the current row, within so many relations. No table's name holds a space, so it hides none. */
export const rowAlias = (depth: number): string => `"row ${depth}"`;

/** The fields that can have only certain values in a row that passes. */
function pinnedFields(condition: Condition | undefined): string[] {
  if (condition?.op === "and") return condition.conditions.flatMap(pinnedFields);
  return condition?.op === "eq" || condition?.op === "in" ? [condition.path.join(".")] : [];
}

/** Whether an index leads straight to the entities that can pass. */
export function isNarrowedByIndex(table: EntityTable, where: Condition | undefined): boolean {
  const pinned = pinnedFields(where);
  return pinned.includes("id") || indexedColumns(table).some(({ path }) => pinned.includes(path.join(".")));
}

/** What follows `from`, for the source's own table or, at a depth, for one that is related to it. */
export function printRowsOf(source: TableSource, table: Table, depth: number, search: Search, bind: Bind): string {
  const { deploymentId, asOf, changesOf } = source;
  if (changesOf && depth === 0) return `${printChanges({ deploymentId, table: changesOf })} ${rowAlias(0)}`;
  if (!isEntityTable(table) || !(asOf || changesOf)) return `${tableName(deploymentId, table)} ${rowAlias(depth)}`;
  const block = asOf ? bind(asOf.block, "integer") : `${rowAlias(0)}._block_height`;
  // Without indexes, "by id" would read all of history once for each id.
  const namesIds = [...pinnedFields(search.where), search.linkedBy?.join(".")].includes("id");
  const way = namesIds && asOf?.hasIndexes() !== false ? "by id" : "by value";
  return `${printStateAt({ deploymentId, table }, block, way)} ${rowAlias(depth)}`;
}
