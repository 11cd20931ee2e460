import { describeError } from "@forc-index/errors";
import { findProjects, showPath } from "@forc-index/project";
import { buildAnyProject } from "../build-project.ts";
import { finishBuild } from "../build-step.ts";
import { loadHandlers } from "../load-handlers.ts";
import { printStatus, printWarning } from "../output.ts";
import { actOnEach, type ProjectOptions } from "../targets.ts";

export async function run(options: ProjectOptions): Promise<void> {
  const { isWorkspace, projects } = findProjects(options.path ?? ".");
  await actOnEach({ isWorkspace, indexers: projects }, options, async (project) => {
    const build = await loadHandlers(await buildAnyProject(project));
    const report = await finishBuild(build);
    if (build.missingId) printWarning(describeError(build.missingId));
    printStatus("Finished", showPath(report.files.bundle));
    return report;
  });
}
