import { buildProject, findProjects } from "@forc-index/project";
import type { DeployReply } from "@forc-index/sdk/management";
import { finishBuild } from "../build-step.ts";
import { withUrl } from "../describe-indexer.ts";
import { printField, printStatus, printWarning } from "../output.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions, showName } from "../targets.ts";
import { waitUntilLive } from "../wait.ts";

const OUTCOMES: Record<DeployReply["outcome"], readonly [verb: string, remark: string]> = {
  created: ["Deployed", ""],
  unchanged: ["Unchanged", ""],
  "indexes-changed": ["Updated", ": only its indexes changed, so its rows stay"],
  restored: ["Restored", ", with the rows that it had"],
};

export async function run(options: ClientOptions & { wait?: boolean; reindex?: boolean }): Promise<void> {
  const client = connect(options);
  const { isWorkspace, projects } = findProjects(options.path ?? ".");
  // Nothing is uploaded unless every member builds.
  const builds = projects.map(buildProject);
  for (const build of builds) {
    if (build.missingId) throw build.missingId;
    finishBuild(build);
  }

  const uploaded: (DeployReply & { namespace: string; identifier: string })[] = [];
  for (const { project, serialized } of builds) {
    const reply = await client.deploy(project, serialized, { reindex: options.reindex });
    printOutcome(reply, options);
    if (!options.json) printField("GraphQL", withUrl(client, reply.indexer).url, "green");
    uploaded.push({ ...reply, namespace: project.namespace, identifier: project.identifier });
  }

  await actOnEach({ isWorkspace, indexers: uploaded }, options, async ({ outcome, deployment, indexer }) => {
    const latest = options.wait ? await waitUntilLive(client, indexer, deployment) : indexer;
    return { outcome, deployment, ...withUrl(client, latest) };
  });
}

function printOutcome({ outcome, deployment: id, indexer }: DeployReply, { wait }: { wait?: boolean }): void {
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
