import type { Column, EntityTable, ScalarName } from "@forc-index/schema";
import { tableName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";
import { columnList, historyName } from "./entity-layout.ts";

function extraColumn(name: string, scalar: ScalarName): Column {
  return { name, path: [name], shape: { kind: "scalar", scalar }, nullable: false };
}

export const CHANGE_BLOCK = extraColumn("_block_height", "U32");
export const CHANGE_IS_DELETION = extraColumn("_deleted", "Boolean");

/** The layout of an entity's changes: what it became or, for a deletion, what it last was. */
export function changeTable(table: EntityTable): EntityTable {
  return { ...table, columns: [...table.columns, CHANGE_BLOCK, CHANGE_IS_DELETION] };
}

/** SQL for a table with the columns of `changeTable`. */
export function printChanges(source: EntitySource): string {
  const columns = columnList(source.table);
  const current = `select ${columns}, _block_height, false as _deleted, true as _happened
    from ${tableName(source.deploymentId, source.table)}`;
  if (source.table.immutable) return `(${current})`;
  // With a `where` of its own, Postgres would sort a branch and not merge its index's order with the others'.
  return `(select * from (${current}
    union all select ${columns}, _block_height, false, true from ${historyName(source)}
    union all select ${columns}, _until, true, _deleted from ${historyName(source)}) changes where _happened)`;
}
