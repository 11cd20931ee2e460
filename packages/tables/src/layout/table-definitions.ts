import type { Queryable } from "@forc-index/postgres";
import { type Column, fitSqlName, isEntityTable, type Model, scalars, type Table } from "@forc-index/schema";
import type { EntitySource } from "../entities/entity.ts";
import { columnIndex } from "../entities/entity-indexes.ts";
import { historyName, idsName } from "../entities/entity-layout.ts";
import { deploymentSchema, quoteName, tableName } from "./sql-names.ts";

export function sqlTypeOf({ shape }: Column): string {
  switch (shape.kind) {
    case "scalar":
      return scalars[shape.scalar].sqlType;
    case "enum":
      return scalars.String.sqlType;
    case "object":
      return scalars.Boolean.sqlType;
    case "list":
      return scalars.Json.sqlType;
  }
}

function printColumns({ columns }: Table): string {
  return columns
    .map((column) => `${quoteName(column.name)} ${sqlTypeOf(column)}${column.nullable ? "" : " not null"}`)
    .join(", ");
}

/** Postgres would call it `<table>_pkey`, which another table may be called. */
function printKey(owner: string, column: string): string {
  return `constraint ${quoteName(fitSqlName(`${owner}#key`))} primary key (${column})`;
}

function entityStatements(source: EntitySource): string[] {
  const { deploymentId, table } = source;
  const columns = `_block_height integer not null, ${printColumns(table)}`;
  const current = [
    `create table ${tableName(deploymentId, table)} (${columns}, ${printKey(table.name, "id")})`,
    ...table.columns
      .filter(({ name }) => table.handlerIndexes.includes(name))
      .map((column) => columnIndex(source, column, "ix"))
      .map(([name, definition]) => `create index ${quoteName(name)} ${definition}`),
  ];
  if (table.immutable) return current;
  return [
    ...current,
    `create table ${historyName(source)} (_until integer not null, ${columns}, _deleted boolean not null)`,
    // Each slice deletes the versions that have grown too old.
    ...(table.historyBlocks
      ? [`create index ${quoteName(fitSqlName(`${table.name}#expiry`))} on ${historyName(source)} (_until)`]
      : []),
    `create table ${idsName(source)} (_since integer not null, id ${scalars.ID.sqlType}, ${printKey(`${table.name}#ids`, "id")})`,
  ];
}

function tableStatements(deploymentId: number, table: Table): string[] {
  if (isEntityTable(table)) return entityStatements({ deploymentId, table });
  return [`create table ${tableName(deploymentId, table)} (${printColumns(table)}, ${printKey(table.name, "_id")})`];
}

/** With those that hold entities' history. */
export const countTables = ({ tables }: Model): number =>
  tables.length + 2 * tables.filter((table) => isEntityTable(table) && !table.immutable).length;

/** A deployment's schema and tables, without the indexes that can wait for the end of the backfill. */
export function tableDefinitions(deploymentId: number, model: Model): string[] {
  const tables = model.tables.flatMap((table) => tableStatements(deploymentId, table));
  return [`create schema ${deploymentSchema(deploymentId)}`, ...tables];
}

export async function createTables(sql: Queryable, deploymentId: number, model: Model): Promise<void> {
  await sql.unsafe(tableDefinitions(deploymentId, model).join(";"));
}
