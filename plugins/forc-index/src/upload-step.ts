import type { Build } from "@forc-index/project";
import type { DeployReply, ManagementClient } from "@forc-index/sdk/management";
import { withUrl } from "./describe-indexer.ts";
import { printField, printStatus, printWarning } from "./output.ts";
import { showName } from "./targets.ts";

export interface UploadOptions {
  readonly reindex?: boolean;
  /** Whether the caller goes on to show how the deployment fares. */
  readonly wait?: boolean;
  readonly json?: boolean;
}

const OUTCOMES: Record<DeployReply["outcome"], readonly [verb: string, remark: string]> = {
  created: ["Deployed", ""],
  unchanged: ["Unchanged", ""],
  "indexes-changed": ["Updated", ": only its indexes changed, so its rows stay"],
  restored: ["Restored", ", with the rows that it had"],
};

/** Uploads a build, and says what became of it. */
export async function uploadBuild(
  client: ManagementClient,
  build: Build,
  options: UploadOptions,
): Promise<DeployReply> {
  const reply = await client.deploy(build.project, build.serialized, { reindex: options.reindex });
  printOutcome(reply, options);
  for (const warning of reply.warnings ?? []) printWarning(warning);
  if (!options.json) printField("GraphQL", withUrl(client, reply.indexer).url, "green");
  return reply;
}

function printOutcome({ outcome, deployment: id, indexer }: DeployReply, { wait }: UploadOptions): void {
  const name = showName(indexer);
  const [verb, remark] = OUTCOMES[outcome] ?? OUTCOMES.created;
  const deployment = indexer.deployments.find((candidate) => candidate.id === id);
  printStatus(verb, `${name}, deployment ${id}${deployment ? ` on ${deployment.network}` : ""}${remark}`);
  if (wait || !deployment) return;
  if (deployment.problem) {
    printWarning(`${name} is ${deployment.status}: ${deployment.problem}`);
  } else if (deployment.role === "pending") {
    printStatus("Pending", "the old deployment is served until this one has caught up", "cyan");
  }
}
