import { describeError } from "@forc-index/errors";
import {
  type Build,
  buildProject,
  type ChosenNames,
  createProjects,
  MissingAbiError,
  type Project,
  scaffoldHandlers,
  showPath,
  writeSchema,
} from "@forc-index/project";
import { writeHandlerTypes } from "../build-step.ts";
import { printStatus, printWarning } from "../output.ts";
import { actOnEach, type ProjectOptions, showName } from "../targets.ts";

export async function run(options: ProjectOptions & ChosenNames): Promise<void> {
  const { isWorkspace, created } = createProjects(options.path ?? ".", options);
  const indexers = created.map(({ project, addedKeys }) => ({ ...project, addedKeys }));
  await actOnEach({ isWorkspace, indexers }, options, ({ addedKeys, ...project }) => {
    const { namespace, identifier, manifest } = project;
    if (addedKeys.length === 0) printStatus("Found", `${showName(project)} in ${showPath(manifest.path)}`);
    else printStatus("Created", `${showName(project)} in ${showPath(manifest.path)} (added ${addedKeys.join(", ")})`);
    const build = buildIfCompiled(project, options.handlers === true);
    if (build) writeHandlerTypes(build);
    const schema = build ? writeSchema(build) : null;
    if (schema) printStatus("Generated", showPath(schema));
    if (build) printStatus("Next", `${build.missingId ? "`forc deploy`, then " : ""}\`forc index deploy\``, "cyan");
    return { namespace, identifier, manifest: manifest.path, addedKeys, schema };
  });
}

function buildIfCompiled(project: Project, withHandlers: boolean): Build | undefined {
  try {
    if (withHandlers) {
      const settings = { ...project.settings, entities: undefined, handlers: undefined, indexes: undefined };
      const { plan } = buildProject({ ...project, settings });
      for (const path of scaffoldHandlers(project, plan)) printStatus("Created", showPath(path));
    }
    return buildProject(project);
  } catch (error) {
    if (!(error instanceof MissingAbiError)) throw error;
    printWarning(`The schema is not generated. ${describeError(error)}`);
    if (withHandlers) printWarning("The handlers are made from the ABI. Once it is there, run this command again.");
    return undefined;
  }
}
