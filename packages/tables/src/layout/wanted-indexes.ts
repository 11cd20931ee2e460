import {
  type Column,
  fitSqlName,
  isEntityTable,
  type Model,
  type Scalar,
  scalars,
  type Table,
} from "@forc-index/schema";
import { entityIndexes } from "../entities/entity-indexes.ts";
import { historyName, idsName } from "../entities/entity-layout.ts";
import { quoteName, tableName } from "./sql-names.ts";

/** A btree refuses a value over 2,700 bytes, which would let one long string stop an indexer. */
export function indexKind({ name, shape }: Column): "btree" | "hash" {
  if (shape.kind === "list") return "hash";
  if (shape.kind !== "scalar" || name === "_id") return "btree";
  const { family, bytes }: Scalar = scalars[shape.scalar];
  return family === "text" || family === "json" || (family === "hex" && bytes === undefined) ? "hash" : "btree";
}

/** What follows `create index <name>`, by name. */
export function wantedIndexes(deploymentId: number, model: Model): Map<string, string> {
  const wanted = new Map<string, string>();
  for (const table of model.tables) {
    if (isEntityTable(table)) {
      for (const [name, definition] of entityIndexes({ deploymentId, table })) wanted.set(name, definition);
      continue;
    }
    for (const column of table.columns) {
      if (column.name === "_id" || !table.indexes.includes(column.name)) continue;
      const kind = indexKind(column);
      // With `_id` after it, one index serves a filter or an order on the column together with chain order. A hash
      // that only a transaction's own rows share has no use for that.
      const keys = kind === "btree" && column.name !== "_tx_id" ? [column.name, "_id"] : [column.name];
      wanted.set(
        fitSqlName(`ix#${table.name}.${column.name}`),
        `on ${tableName(deploymentId, table)} using ${kind} (${keys.map(quoteName).join(", ")})`,
      );
    }
  }
  return wanted;
}

/** An event table's other columns can wait for autovacuum. */
export function analysisTargets(deploymentId: number, table: Table): string[] {
  const own = tableName(deploymentId, table);
  if (!isEntityTable(table)) return [`${own} (${[...new Set(["_id", ...table.indexes])].map(quoteName).join(", ")})`];
  if (table.immutable) return [own];
  return [own, historyName({ deploymentId, table }), idsName({ deploymentId, table })];
}
