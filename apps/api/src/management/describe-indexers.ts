import type { Sql } from "@forc-index/postgres";
import { type DeploymentSummary, listDeployments } from "@forc-index/registry";
import type { DeploymentReply, IndexerReply } from "@forc-index/sdk";
import { type IndexerName, UNSTORED_UNDECODED } from "@forc-index/tables";
import { RequestError } from "../request-error.ts";

const NAMED_IDS = 3;

function findWarnings({
  missingContracts,
  network,
  startBlock,
  progress: { chainHeight },
}: DeploymentSummary): string[] {
  const [missing, number] = [missingContracts ?? [], (value: number): string => value.toLocaleString("en-US")];
  const ids =
    missing.slice(0, NAMED_IDS).join(", ") +
    (missing.length > NAMED_IDS ? ` or ${missing.length - NAMED_IDS} more` : "");
  const warnings =
    missing.length > 0 ? [`There is no contract ${ids} on ${network}. Check \`contract_id\` and \`network\`.`] : [];
  if (missingContracts && startBlock > chainHeight + 1)
    warnings.push(
      `It is waiting for block ${number(startBlock)}, and ${network} is at block ${number(chainHeight)}. Check \`start_block\`.`,
    );
  return warnings;
}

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
  missingContracts,
}: DeploymentSummary): DeploymentReply {
  const { [UNSTORED_UNDECODED]: unstored = 0, ...rows } = rowCounts;
  return {
    id: String(id),
    role,
    ...progress,
    source,
    secondsLeft,
    missingContracts,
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
    indexer.deployments.push({ ...describeDeployment(deployment), warnings: findWarnings(deployment) });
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
