import {
  type ConfigurationReply,
  type DeploymentReply,
  describeSource,
  type IndexerReply,
  type ManagementClient,
} from "@forc-index/sdk/management";
import { counted, formatNumber, printField, printWarning, type Style } from "./output.ts";
import { alignColumns, printColumns } from "./print-columns.ts";
import { describeProgress, formatDuration, type Position } from "./progress.ts";
import { showName } from "./targets.ts";

const STATUS_STYLES: Record<DeploymentReply["status"], Style> = {
  SYNCING: "cyan",
  LIVE: "green",
  COMPLETED: "green",
  STALLED: "yellow",
  STOPPED: "yellow",
  FAILED: "red",
};

const ROLE_LABELS: Record<DeploymentReply["role"], string> = {
  live: "Serving",
  pending: "Pending",
  previous: "Previous",
};

/** An indexer as `--json` gives it. */
export function withUrl(client: ManagementClient, indexer: IndexerReply): IndexerReply & { url: string } {
  return { ...indexer, url: client.url + indexer.path };
}

export function positionOf({
  startBlock,
  endBlock,
  chainHeight,
  indexedHeight,
  secondsLeft,
}: DeploymentReply): Position {
  return { first: startBlock, last: Math.min(endBlock ?? Infinity, chainHeight), indexed: indexedHeight, secondsLeft };
}

const SHOWN_IDS = 5;

export function describeIds(ids: readonly string[] | "*"): string {
  if (ids === "*") return "any id";
  return (
    ids.slice(0, SHOWN_IDS).join(",\n") +
    (ids.length > SHOWN_IDS ? `\nand ${formatNumber(ids.length - SHOWN_IDS)} more` : "")
  );
}

export function describeRows(deployment: DeploymentReply): string {
  return counted(countRows(deployment), "row");
}

const findingUndecoded = ({ rows }: DeploymentReply): string =>
  rows._Undecoded
    ? "The table _Undecoded holds the bytes and the reason."
    : 'To see why, add "_Undecoded" to `tables`.';

export function warnOfUndecoded(deployment: DeploymentReply): void {
  const { undecoded } = deployment;
  if (undecoded === 0) return;
  printWarning(`${counted(undecoded, "log")} did not fit the ABI. ${findingUndecoded(deployment)}`);
}

export function printIndexer(
  client: ManagementClient,
  indexer: IndexerReply,
  configuration?: ConfigurationReply,
): void {
  printField("Indexer", showName(indexer));
  printField("GraphQL", withUrl(client, indexer).url);
  for (const deployment of indexer.deployments) {
    const { id, role, status, network, problem, undecoded, rows, source, secondsLeft } = deployment;
    const label = ROLE_LABELS[role] ?? role;
    if (role === "previous") {
      printField(label, `deployment ${id} on ${network}, kept for \`forc index rollback\``, "dim");
      continue;
    }
    printField(label, `deployment ${id} on ${network}`);
    for (const { name, ids } of configuration?.deployment === id ? configuration.contracts : []) {
      if (ids.length > 0) printField("Contract", `${name} at ${describeIds(ids)}`);
    }
    printField("Status", `${status}, ${describeProgress(positionOf(deployment), 0)}`, STATUS_STYLES[status]);
    if (source)
      printField(
        "History",
        `from ${describeSource(source)}${secondsLeft ? `, about ${formatDuration(secondsLeft)} left` : ""}`,
      );
    if (problem) printField("Problem", problem, "red");
    for (const warning of deployment.warnings ?? []) printField("Warning", warning, "yellow");
    const tables = Object.entries(rows).filter(([, count]) => count > 0);
    const lines = alignColumns(
      tables.map(([table, count]) => [table, formatNumber(count)]),
      1,
    );
    printField("Rows", lines.join("\n") || "none");
    if (undecoded > 0)
      printField(
        "Undecoded",
        `${counted(undecoded, "log")}: ${deployment.rows._Undecoded ? "query _Undecoded for the reasons" : "add _Undecoded to `tables` for the reasons"}`,
        "yellow",
      );
  }
}

export function printIndexerList(indexers: readonly IndexerReply[]): void {
  const rows = indexers.flatMap((indexer) =>
    indexer.deployments
      .filter(({ role }) => role !== "previous")
      .map((deployment) => [
        showName(indexer) + (deployment.role === "pending" ? " (pending)" : ""),
        deployment.network,
        deployment.status,
        ...[
          Math.max(deployment.indexedHeight, 0),
          deployment.chainHeight,
          countRows(deployment),
          deployment.undecoded,
        ].map(formatNumber),
      ]),
  );
  printColumns(["INDEXER", "NETWORK", "STATUS", "BLOCK", "CHAIN", "ROWS", "UNDECODED"], rows, 3);
}

function countRows({ rows }: DeploymentReply): number {
  return Object.values(rows).reduce((sum, count) => sum + count, 0);
}
