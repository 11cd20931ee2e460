import { dirname } from "node:path";
import { UserError } from "@forc-index/errors";
import { runHandlerTests, type TestOutcome } from "@forc-index/handlers";
import { handlerLayout } from "@forc-index/handlers/api";
import { type Build, buildProject, bundleScript, findProjects, findTestFiles, showPath } from "@forc-index/project";
import { writeHandlerTypes } from "../build-step.ts";
import { counted, harmless, paint, printField, printLine, printStatus, printWarning } from "../output.ts";
import { actOnEach, type ProjectOptions, showName } from "../targets.ts";

/** As `forc test` and `cargo test` have it. */
const FAILED_EXIT_CODE = 101;

interface TestOptions extends ProjectOptions {
  readonly logs?: boolean;
}

interface Result extends TestOutcome {
  readonly name: string;
  readonly file: string;
}

const indented = (text: string): string => harmless(text).replace(/^/gm, "        ");
const showTime = (milliseconds: number): string => `${milliseconds.toFixed(1)}ms`;
const showLines = ({ lines }: Result): string[] => lines.map(({ level, message }) => indented(`${level}: ${message}`));

function printResults(results: readonly Result[], filtered: number, { logs }: TestOptions): void {
  printField("Running", `${counted(results.length, "test")}, filtered ${counted(filtered, "test")}`, "green");
  for (const result of results) {
    const verdict = result.failure === undefined ? paint("green", "ok") : paint("red", "FAILED");
    printLine(`      test ${harmless(result.name)} ... ${verdict} (${showTime(result.milliseconds)})`);
    if (logs) for (const line of showLines(result)) printLine(line);
  }
  const failures = results.filter(({ failure }) => failure !== undefined);
  if (failures.length > 0) printLine("\n   failures:");
  for (const result of failures) {
    printLine(`      test ${harmless(`${result.name}, ${result.file}`)}`);
    for (const line of [...showLines(result), indented(result.failure ?? "")]) printLine(line);
  }
  const verdict = failures.length === 0 ? paint("green", "OK") : paint("red", "FAILED");
  const time = showTime(results.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
  printLine(
    `\ntest result: ${verdict}. ${results.length - failures.length} passed; ${failures.length} failed; finished in ${time}`,
  );
}

async function runFiles(
  { project, plan }: Build,
  folder: string,
  select: (name: string) => boolean,
): Promise<Result[]> {
  const files = findTestFiles(folder);
  if (files.length === 0) printWarning(`There is no *.test.ts in ${showPath(folder)}.`);
  const results: Result[] = [];
  for (const entry of files) {
    const script = bundleScript({ folder: project.folder, entry, layout: handlerLayout(plan), testing: true });
    const file = showPath(entry);
    for (const outcome of await runHandlerTests(plan, script, select))
      results.push({ ...outcome, name: outcome.name ?? `loading ${file}`, file });
  }
  return results;
}

export async function run([filter = ""]: readonly string[], options: TestOptions): Promise<void> {
  const { isWorkspace, projects } = findProjects(options.path ?? ".");
  const indexers = projects.filter(({ settings }) => settings.handlers);
  if (indexers.length === 0 && projects.some(({ settings }) => settings.envio))
    throw new UserError("An Envio project has its own tests.", "Run `forc index build`, and then its `test` script.");
  if (indexers.length === 0)
    throw new UserError("There are no handlers to test.", "Run `forc index create --handlers`.");
  await actOnEach({ isWorkspace, indexers }, options, async (project) => {
    printStatus("Testing", showName(project));
    const build = buildProject(project);
    writeHandlerTypes(build);
    let filtered = 0;
    const results = await runFiles(build, dirname(project.settings.handlers?.value as string), (name) => {
      if (!name.includes(filter)) filtered++;
      return name.includes(filter);
    });
    if (!options.json) printResults(results, filtered, options);
    if (results.some(({ failure }) => failure !== undefined)) process.exitCode = FAILED_EXIT_CODE;
    return { namespace: project.namespace, identifier: project.identifier, tests: results };
  });
}
