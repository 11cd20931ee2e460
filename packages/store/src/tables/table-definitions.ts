import { type Column, fitSqlName, type Model, scalars, type Table } from "@forc-index/schema";
import type { Queryable } from "../database.ts";
import { deploymentSchema, quoteName, tableName } from "./sql-names.ts";

function sqlTypeOf({ shape }: Column): string {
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

function tableStatement(deploymentId: number, table: Table): string {
  const columns = table.columns.map(
    (column) => `${quoteName(column.name)} ${sqlTypeOf(column)}${column.nullable ? "" : " not null"}`,
  );
  // Postgres would call it `<table>_pkey`, which another table may be called.
  const key = `constraint ${quoteName(fitSqlName(`${table.name}#key`))} primary key (_id)`;
  return `create table ${tableName(deploymentId, table)} (${[...columns, key].join(", ")})`;
}

/** A deployment's schema and tables, without the indexes that can wait for the end of the backfill. */
export function tablesScript(deploymentId: number, model: Model): string {
  const tables = model.tables.map((table) => tableStatement(deploymentId, table));
  return [`create schema ${deploymentSchema(deploymentId)}`, ...tables].join(";\n");
}

export async function createTables(sql: Queryable, deploymentId: number, model: Model): Promise<void> {
  await sql.unsafe(tablesScript(deploymentId, model));
}
