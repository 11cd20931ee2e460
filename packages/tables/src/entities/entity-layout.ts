import { fitSqlName, type Table } from "@forc-index/schema";
import { deploymentSchema, quoteName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";

// An entity's own table holds its current state, with `_block_height` for the block that it dates from. One that can
// change has two more: docs/internals/entity-history.md says why.

function companion({ deploymentId, table }: EntitySource, role: string): string {
  return `${deploymentSchema(deploymentId)}.${quoteName(fitSqlName(`${table.name}#${role}`))}`;
}

/** Versions that ended at the block `_until`, and whether by being `_deleted`. Rows are only ever added. */
export const historyName = (source: EntitySource): string => companion(source, "history");

/** Every `id` that there has been, and the block `_since` which. */
export const idsName = (source: EntitySource): string => companion(source, "ids");

/** Quoted, with commas between. */
export function columnList(table: Table): string {
  return table.columns.map(({ name }) => quoteName(name)).join(", ");
}
