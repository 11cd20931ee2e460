import { describeError } from "@forc-index/errors";
import {
  type Build,
  buildProject,
  type CreateRequest,
  createProjects,
  MissingAbiError,
  type Project,
  scaffoldHandlers,
  scaffoldTemplate,
  showPath,
  type TemplateName,
} from "@forc-index/project";
import { buildAnyProject } from "../build-project.ts";
import { writeApiSchema, writeHandlerTypes } from "../build-step.ts";
import { type CreateOptions, planCreation } from "../create-sources.ts";
import { printStatus, printWarning } from "../output.ts";
import { actOnEach, showName } from "../targets.ts";

export async function run(options: CreateOptions): Promise<void> {
  await create(
    await planCreation({ ...options, handlers: options.handlers || options.template !== undefined }),
    options,
  );
}

export async function create(
  request: CreateRequest & { readonly start: string },
  options: CreateOptions,
): Promise<void> {
  const { isWorkspace, created } = createProjects(request.start, request);
  const indexers = created.map(({ project, addedKeys }) => ({ ...project, addedKeys }));
  await actOnEach({ isWorkspace, indexers }, options, async ({ addedKeys, ...project }) => {
    const { namespace, identifier, manifest } = project;
    if (addedKeys.length === 0) printStatus("Found", `${showName(project)} in ${showPath(manifest.path)}`);
    else printStatus("Created", `${showName(project)} in ${showPath(manifest.path)} (added ${addedKeys.join(", ")})`);
    const build = await buildIfCompiled(
      project,
      request.handlers === true,
      request.newName !== undefined,
      options.template,
    );
    if (build) writeHandlerTypes(build);
    const schema = build ? await writeApiSchema(build) : null;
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
  template: TemplateName | undefined,
): Promise<Build | undefined> {
  try {
    if (withHandlers) {
      const settings = { ...project.settings, entities: undefined, handlers: undefined, indexes: undefined };
      const plan = isStandalone && !settings.abi && !template ? undefined : buildProject({ ...project, settings }).plan;
      const { paths = [], warnings = [] } = plan && template ? scaffoldTemplate(project, plan, template) : {};
      for (const path of [...paths, ...scaffoldHandlers(project, plan)]) printStatus("Created", showPath(path));
      for (const warning of warnings) printWarning(warning);
    }
    return await buildAnyProject(project);
  } catch (error) {
    if (!(error instanceof MissingAbiError)) throw error;
    printWarning(`The schema is not generated. ${describeError(error)}`);
    if (withHandlers) printWarning("The handlers are made from the ABI. Once it is there, run this command again.");
    return undefined;
  }
}
