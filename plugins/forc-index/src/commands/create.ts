import { describeError } from "@forc-index/errors";
import {
  type Build,
  buildProject,
  type CreateRequest,
  createProjects,
  MissingAbiError,
  type Project,
  scaffoldHandlers,
  showPath,
  writeSchema,
} from "@forc-index/project";
import { buildAnyProject } from "../build-project.ts";
import { writeHandlerTypes } from "../build-step.ts";
import { type CreateOptions, planCreation } from "../create-sources.ts";
import { printStatus, printWarning } from "../output.ts";
import { actOnEach, type ProjectOptions, showName } from "../targets.ts";

export async function run(options: CreateOptions): Promise<void> {
  await create(await planCreation(options), options);
}

export async function create(
  request: CreateRequest & { readonly start: string },
  options: ProjectOptions,
): Promise<void> {
  const { isWorkspace, created } = createProjects(request.start, request);
  const indexers = created.map(({ project, addedKeys }) => ({ ...project, addedKeys }));
  await actOnEach({ isWorkspace, indexers }, options, async ({ addedKeys, ...project }) => {
    const { namespace, identifier, manifest } = project;
    if (addedKeys.length === 0) printStatus("Found", `${showName(project)} in ${showPath(manifest.path)}`);
    else printStatus("Created", `${showName(project)} in ${showPath(manifest.path)} (added ${addedKeys.join(", ")})`);
    const build = await buildIfCompiled(project, request.handlers === true, request.newName !== undefined);
    if (build) writeHandlerTypes(build);
    const schema = build ? writeSchema(build) : null;
    if (schema) printStatus("Generated", showPath(schema));
    if (build)
      printStatus(
        "Next",
        `${build.missingId ? (project.settings.abi ? "set `contract_id`, then " : "`forc deploy`, then ") : ""}\`forc index deploy\``,
        "cyan",
      );
    return { namespace, identifier, manifest: manifest.path, addedKeys, schema };
  });
}

async function buildIfCompiled(
  project: Project,
  withHandlers: boolean,
  isStandalone: boolean,
): Promise<Build | undefined> {
  try {
    if (withHandlers) {
      const settings = { ...project.settings, entities: undefined, handlers: undefined, indexes: undefined };
      const plan = isStandalone && !settings.abi ? undefined : buildProject({ ...project, settings }).plan;
      for (const path of scaffoldHandlers(project, plan)) printStatus("Created", showPath(path));
    }
    return await buildAnyProject(project);
  } catch (error) {
    if (!(error instanceof MissingAbiError)) throw error;
    printWarning(`The schema is not generated. ${describeError(error)}`);
    if (withHandlers) printWarning("The handlers are made from the ABI. Once it is there, run this command again.");
    return undefined;
  }
}
