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

/** Only a schema that is on a Citus worker has this table. */
export const shardCursorName = (deploymentId: number): string => `${deploymentSchema(deploymentId)}."#cursor"`;

export interface IndexerName {
  readonly namespace: string;
  readonly identifier: string;
}

export const viewSchema = ({ namespace, identifier }: IndexerName): string => `${namespace}.${identifier}`;

/** Whoever changes an indexer's deployments or views holds the advisory lock of this name. */
export const indexerLock = ({ namespace, identifier }: IndexerName): string => `forc-index ${namespace}/${identifier}`;
