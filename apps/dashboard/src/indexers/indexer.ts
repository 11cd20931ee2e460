import type { DeploymentReply, IndexerName, IndexerReply } from "@forc-index/sdk/management";

export function fullName({ namespace, identifier }: IndexerName): string {
  return `${namespace}/${identifier}`;
}

export function pageOf(indexer: IndexerName, ...rest: string[]): string {
  return ["/indexers", fullName(indexer), ...rest].join("/");
}

export function liveDeployment({ deployments }: IndexerReply): DeploymentReply {
  return deployments[0] as DeploymentReply;
}

/** Undefined for a table that has never had a row, whatever its name. */
export function rowCount({ rows }: DeploymentReply, table: string): number | undefined {
  return Object.hasOwn(rows, table) ? rows[table] : undefined;
}

export function totalRows({ rows }: DeploymentReply): number {
  return Object.values(rows).reduce((sum, count) => sum + count, 0);
}

/** Whether the chain has yet to reach its first block. */
export function isWaiting({ status, startBlock, chainHeight }: DeploymentReply): boolean {
  return status === "LIVE" && startBlock > chainHeight + 1;
}
