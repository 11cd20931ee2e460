import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "@forc-index/errors";
import {
  type DeploymentReply,
  describeSource,
  type IndexerReply,
  type ManagementClient,
} from "@forc-index/sdk/management";
import { describeRows, positionOf, warnOfUndecoded } from "./describe-indexer.ts";
import { formatNumber, printStatus, printWarning } from "./output.ts";
import { createProgress } from "./progress.ts";
import { rideOut } from "./ride-out.ts";
import { showName } from "./targets.ts";

/** Short backfills end quickly, so the first looks come sooner. */
const FIRST_POLL_MS = 50;
const LONGEST_POLL_MS = 500;
const CHECK_MS = 3000;

/** Shows a deployment's progress until it is the one being served and has caught up. */
export async function waitUntilLive(client: ManagementClient, start: IndexerReply, id: string): Promise<IndexerReply> {
  const name = showName(start);
  const progress = createProgress(name);
  let indexer = start;
  let shownProblem: string | null = null;
  let shownSource: string | undefined;
  let deployment: DeploymentReply;
  try {
    for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 1.5, LONGEST_POLL_MS)) {
      deployment = findRunning(indexer, id);
      if (deployment.role === "live" && deployment.caughtUp) break;
      const problem = deployment.status === "STALLED" ? (deployment.problem ?? "No cause is known.") : null;
      if (problem && problem !== shownProblem) {
        progress.clear();
        printWarning(`${name} is stalled, and the service keeps trying: ${problem}`);
      }
      shownProblem = problem;
      if (deployment.source && deployment.source !== shownSource) {
        progress.clear();
        printStatus("Reading", `${name}'s history from ${describeSource(deployment.source)}`, "cyan");
        shownSource = deployment.source;
      }
      if (indexer !== start) progress.update(positionOf(deployment));
      await sleep(pause);
      indexer = await rideOut(() => client.status(start), progress.clear);
    }
  } finally {
    progress.clear();
  }
  const height = formatNumber(Math.max(deployment.indexedHeight, 0));
  if (deployment.startBlock > deployment.chainHeight + 1)
    printStatus("Waiting", `for block ${formatNumber(deployment.startBlock)}`, "yellow");
  else
    printStatus(
      deployment.status === "COMPLETED" ? "Completed" : "Live",
      `${name} at block ${height}, ${describeRows(deployment)}`,
    );
  warnOfUndecoded(deployment);
  return indexer;
}

/** The service asks its node whether a new deployment's contracts exist, which takes a moment. */
export async function printChecks(client: ManagementClient, start: IndexerReply, id: string): Promise<void> {
  const find = ({ deployments }: IndexerReply): DeploymentReply | undefined =>
    deployments.find((each) => each.id === id);
  let deployment = find(start);
  for (const deadline = Date.now() + CHECK_MS; deployment?.missingContracts === null && Date.now() < deadline; ) {
    await sleep(2 * FIRST_POLL_MS);
    deployment = await client.status(start).then(find, () => undefined);
  }
  for (const warning of deployment?.warnings ?? []) printWarning(warning);
}

function findRunning(indexer: IndexerReply, id: string): DeploymentReply {
  const name = showName(indexer);
  const deployment = indexer.deployments.find((candidate) => candidate.id === id);
  if (!deployment || deployment.role === "previous") {
    throw new UserError(`Deployment ${id} of ${name} was replaced by another.`, `See \`forc index status ${name}\`.`);
  }
  const cause = deployment.problem ? `: ${deployment.problem}` : ".";
  if (deployment.status === "FAILED") {
    throw new UserError(`Deployment ${id} of ${name} failed${cause}`, `See \`forc index logs ${name}\`.`);
  }
  if (deployment.status === "STOPPED") {
    throw new UserError(`Deployment ${id} of ${name} is stopped${cause}`, `Run \`forc index resume ${name}\`.`);
  }
  return deployment;
}
