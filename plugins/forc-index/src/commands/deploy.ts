import { findProjects } from "@forc-index/project";
import type { DeployReply } from "@forc-index/sdk/management";
import { buildAnyProject } from "../build-project.ts";
import { finishBuild } from "../build-step.ts";
import { withUrl } from "../describe-indexer.ts";
import { loadHandlers } from "../load-handlers.ts";
import { connect } from "../service.ts";
import { actOnEach, type ClientOptions } from "../targets.ts";
import { type UploadOptions, uploadBuild } from "../upload-step.ts";
import { printChecks, waitUntilLive } from "../wait.ts";

export async function run(options: ClientOptions & UploadOptions): Promise<void> {
  const client = connect(options);
  const { isWorkspace, projects } = findProjects(options.path ?? ".");
  // Nothing is uploaded unless every member builds.
  const builds = await Promise.all(projects.map((project) => buildAnyProject(project).then(loadHandlers)));
  for (const build of builds) {
    if (build.missingId) throw build.missingId;
    await finishBuild(build);
  }

  const uploaded: (DeployReply & { namespace: string; identifier: string })[] = [];
  for (const build of builds) {
    const { project } = build;
    const reply = await uploadBuild(client, build, options);
    uploaded.push({ ...reply, namespace: project.namespace, identifier: project.identifier });
  }

  await actOnEach({ isWorkspace, indexers: uploaded }, options, async ({ outcome, deployment, indexer }) => {
    await printChecks(client, indexer, deployment);
    const latest = options.wait ? await waitUntilLive(client, indexer, deployment) : indexer;
    return { outcome, deployment, ...withUrl(client, latest) };
  });
}
