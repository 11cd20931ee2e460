import type { Sql } from "@forc-index/postgres";
import { type DeploymentSummary, listDeployments } from "@forc-index/registry";
import type { DeploymentReply, IndexerReply } from "@forc-index/sdk";
import { type IndexerName, UNSTORED_UNDECODED } from "@forc-index/tables";
import { RequestError } from "../request-error.ts";

function describeDeployment({
  id,
  role,
  network,
  startBlock,
  endBlock,
  rowCounts,
  createdAt,
  progress: { plainProblem: _, ...progress },
  source,
  secondsLeft,
}: DeploymentSummary): DeploymentReply {
  const { [UNSTORED_UNDECODED]: unstored = 0, ...rows } = rowCounts;
  return {
    id: String(id),
    role,
    ...progress,
    source,
    secondsLeft,
    network,
    startBlock,
    endBlock,
    rows,
    undecoded: rows._Undecoded ?? unstored,
    createdAt: createdAt.toISOString(),
  };
}

export async function describeIndexers(
  sql: Sql,
  filter: Parameters<typeof listDeployments>[1],
): Promise<IndexerReply[]> {
  const indexers = new Map<string, IndexerReply>();
  for (const deployment of await listDeployments(sql, filter)) {
    const { namespace, identifier, isPrivate } = deployment;
    const path = `/api/${namespace}/${identifier}`;
    const indexer = indexers.get(path) ?? { namespace, identifier, path, private: isPrivate, deployments: [] };
    indexer.deployments.push(describeDeployment(deployment));
    indexers.set(path, indexer);
  }
  return [...indexers.values()];
}

export async function describeIndexer(sql: Sql, { namespace, identifier }: IndexerName): Promise<IndexerReply> {
  const [indexer] = await describeIndexers(sql, { namespaces: [namespace], identifier });
  if (indexer) return indexer;
  throw new RequestError(
    404,
    `There is no indexer ${namespace}/${identifier}.`,
    "Run `forc index deploy` to create it.",
  );
}
