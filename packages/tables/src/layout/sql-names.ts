import type { Table } from "@forc-index/schema";

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function deploymentSchema(deploymentId: number): string {
  return `forc_index_${deploymentId}`;
}

/** Qualified and quoted. */
export function tableName(deploymentId: number, table: Table): string {
  return `${deploymentSchema(deploymentId)}.${quoteName(table.sqlName)}`;
}
