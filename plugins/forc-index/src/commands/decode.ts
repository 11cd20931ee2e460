import { existsSync } from "node:fs";
import { DEFAULT_NODE, fetchTransaction, type LocatedTransaction } from "@forc-index/chain";
import { compileIndexer } from "@forc-index/engine";
import { UserError } from "@forc-index/errors";
import { type Build, decodeText, findProjects, readTextFile, showPath } from "@forc-index/project";
import { buildAnyProject } from "../build-project.ts";
import { readForcTestOutput, type SwayTest } from "../decode/forc-test-output.ts";
import { printRows } from "../decode/print-rows.ts";
import { type DecodedRow, rowsOf } from "../decode/rows.ts";
import { decodeTests } from "../decode/test-rows.ts";
import { counted, formatNumber, printStatus, printWarning } from "../output.ts";
import { actOnEach, type ProjectOptions, showName } from "../targets.ts";

const MAX_INPUT_BYTES = 64 * 1024 * 1024;
const USAGE = "Run `forc test --raw-logs --reverts | forc index decode`, or name a transaction id.";

export async function run([source]: readonly string[], options: ProjectOptions & { fuelNode?: string }): Promise<void> {
  const { isWorkspace, projects } = findProjects(options.path ?? ".");
  const isId = source !== undefined && /^(0x[0-9a-f]*|[0-9a-f]{64})$/i.test(source) && !existsSync(source);
  // Before the ABI is read, since the forc at the other end of a pipe may still be writing it.
  const input = isId ? await fetchTransaction(options.fuelNode ?? DEFAULT_NODE, source) : await readTests(source);
  await actOnEach({ isWorkspace, indexers: projects }, options, async (project) => {
    const { namespace, identifier } = project;
    // It shows every row, whether the indexer stores it or only hands it to handlers.
    const build = await buildAnyProject({ ...project, settings: { ...project.settings, tables: undefined } });
    if (isWorkspace) printStatus("Decoding", `for ${showName(project)}`);
    const result = Array.isArray(input) ? showTests(build, input, options) : showTransaction(build, input, options);
    return { namespace, identifier, ...result };
  });
}

async function readStdin(): Promise<string> {
  if (process.stdin.isTTY) throw new UserError("There is nothing to decode.", USAGE);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_INPUT_BYTES) {
      throw new UserError(`stdin is larger than ${MAX_INPUT_BYTES / 2 ** 20} MiB.`, "Give `forc test` a filter.");
    }
    chunks.push(chunk);
  }
  return decodeText(Buffer.concat(chunks), "stdin").text;
}

async function readTests(source: string | undefined): Promise<SwayTest[]> {
  const file = source === "-" ? undefined : source;
  const name = file === undefined ? "stdin" : showPath(file);
  const tests = readForcTestOutput(file === undefined ? await readStdin() : readTextFile(file).text, name);
  if (tests.length === 0) throw new UserError(`${name} holds no results of \`forc test\`.`, USAGE);
  const logging = tests.filter(({ logs }) => logs.length > 0);
  if (logging.length === 0) printWarning("No test has raw logs. `forc test` prints them only with --raw-logs.");
  return logging;
}

function toJson({ table, place, fields }: DecodedRow): object {
  return { table, row: { ...place, ...fields } };
}

function showTests({ plan }: Build, given: readonly SwayTest[], { json }: ProjectOptions): object {
  const tests = decodeTests(plan, given);
  for (const { name, reverted, rows } of json ? [] : tests) {
    printRows(name === null ? "logs" : `test ${name}${reverted ? " (reverted)" : ""}`, rows);
  }
  const ignored = tests.reduce((sum, test) => sum + test.ignored, 0);
  if (ignored > 0) {
    printWarning(
      `Left out ${counted(ignored, "log")} of types in no ABI. If the contract changed, run \`forc build\`.`,
    );
  }
  return { tests: tests.map((test) => ({ ...test, rows: test.rows.map(toJson) })) };
}

function showTransaction(build: Build, { transaction, block }: LocatedTransaction, { json }: ProjectOptions): object {
  if (build.missingId) throw build.missingId;
  const { id, succeeded } = transaction;
  const rows = rowsOf(compileIndexer(build.plan), { ...transaction, blockHeight: block.height, blockTime: block.time });
  const where = `block ${formatNumber(block.height)}`;
  if (!json) printRows(`transaction ${id} in ${where}${succeeded ? "" : " (failed)"}`, rows);
  if (rows.length === 0) printWarning(`No contract that ${showName(build.project)} indexes in ${where} took part.`);
  return { transaction: id, blockHeight: block.height, succeeded, rows: rows.map(toJson) };
}
