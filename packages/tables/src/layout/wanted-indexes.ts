import { type Column, fitSqlName, isEntityTable, type Model, type Table } from "@forc-index/schema";
import { entityIndexes, type IndexDefinition } from "../entities/entity-indexes.ts";
import { historyName, idsName } from "../entities/entity-layout.ts";
import { quoteName, tableName } from "./sql-names.ts";
import { isUnbounded, printHash, printLengthTest } from "./unbounded-values.ts";

/** With `_id` after it, one index serves a filter or an order on the column together with chain order. */
function eventColumnIndexes(deploymentId: number, table: Table, column: Column): IndexDefinition[] {
  const [on, key] = [`on ${tableName(deploymentId, table)}`, quoteName(column.name)];
  const named = (role: string): string => fitSqlName(`ix#${table.name}${role}.${column.name}`);
  // Only a transaction's own rows share its id, and they are too few to need an order.
  if (column.name === "_tx_id") return [[named(""), `${on} (${key})`]];
  if (!isUnbounded(column)) return [[named(""), `${on} (${key}, _id)`]];
  return [
    [named("#short"), `${on} (${key}, _id) where ${printLengthTest(column, "short")}`],
    [named("#long"), `${on} (${printHash(column, key)}, _id) where ${printLengthTest(column, "long")}`],
  ];
}

function tableIndexes(deploymentId: number, table: Table): IndexDefinition[] {
  if (isEntityTable(table)) return entityIndexes({ deploymentId, table });
  return table.columns
    .filter(({ name }) => name !== "_id" && table.indexes.includes(name))
    .flatMap((column) => eventColumnIndexes(deploymentId, table, column));
}

/** What follows `create index <name>`, by name. Built ones are known by name alone, so a new definition needs a new name. */
export function wantedIndexes(deploymentId: number, model: Model): Map<string, string> {
  return new Map(model.tables.flatMap((table) => tableIndexes(deploymentId, table)));
}

/** An event table's other columns can wait for autovacuum. Citus 13 passes a list of columns on without their quotes. */
export function analysisTargets(deploymentId: number, table: Table, isDistributed: boolean): string[] {
  const own = tableName(deploymentId, table);
  if (!isEntityTable(table))
    return [isDistributed ? own : `${own} (${[...new Set(["_id", ...table.indexes])].map(quoteName).join(", ")})`];
  if (table.immutable) return [own];
  return [own, historyName({ deploymentId, table }), idsName({ deploymentId, table })];
}
