import { text as readAll } from "node:stream/consumers";
import { describeError, UserError } from "@forc-index/errors";
import { type ClientOptions as Address, fetchData, QueryError } from "@forc-index/sdk/client";
import { harmless, isTerminal, printJson, printLine, printWarning } from "../output.ts";
import { formatCsv } from "../query-output/csv.ts";
import { type Grid, toGrids } from "../query-output/grids.ts";
import { formatTable } from "../query-output/table.ts";
import { queryAddress } from "../service.ts";
import { type ClientOptions, findOneTarget, showName } from "../targets.ts";

interface QueryOptions extends ClientOptions {
  readonly file?: string;
  readonly variables?: string;
  readonly format?: "table" | "json" | "csv";
}

const TIMEOUT_SECONDS = 120;
const EXAMPLE = "forc index query acme/amm '{ _meta { status } }'";

async function readQuery(argument: string | undefined, file: string | undefined): Promise<string> {
  if (argument !== undefined && file !== undefined) throw new UserError("Give a query or --file, not both.");
  if (argument !== undefined) return argument;
  if (file !== undefined && file !== "-") return (await import("@forc-index/project")).readTextFile(file).text;
  const piped = file === "-" || !process.stdin.isTTY ? await readAll(process.stdin) : "";
  if (piped.trim() !== "") return piped;
  throw new UserError("There is no query.", `Give one as an argument, with --file or on stdin, as in ${EXAMPLE}.`);
}

function readVariables(json = "{}"): object {
  const hint = `Write them like '{"least": "1000"}'.`;
  let variables: unknown;
  try {
    variables = JSON.parse(json);
  } catch (error) {
    throw new UserError(`--variables is not JSON: ${describeError(error)}.`, hint);
  }
  if (typeof variables === "object" && variables !== null && !Array.isArray(variables)) return variables;
  throw new UserError("--variables is not a JSON object.", hint);
}

async function findPath(argument: string | undefined, options: QueryOptions): Promise<string> {
  if (argument !== undefined && /^[\w-]+$/.test(argument)) return argument;
  return showName(await findOneTarget(argument, options));
}

async function send(address: Address, query: string, variables: object): Promise<unknown> {
  const { url } = address;
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  if (/^\s*subscription\b/.test(query)) {
    throw new UserError("This command runs queries, not subscriptions.", `Open ${url} in a browser to subscribe.`);
  }
  try {
    return await fetchData(address, JSON.stringify({ query, variables }), signal);
  } catch (error) {
    if (signal.aborted) throw new UserError(`${url} did not answer in ${TIMEOUT_SECONDS} seconds.`);
    if (!(error instanceof QueryError)) throw error;
    const isElsewhere = error.cause !== undefined || error.code === "BAD_RESPONSE";
    throw new UserError(error.message, isElsewhere ? "Run `forc index start`, or check --url." : undefined);
  }
}

function printCsv(grids: readonly Grid[]): void {
  const lists = grids.filter(({ isList }) => isList);
  if (lists.length > 1) {
    const titles = lists.map(({ title }) => title).join(", ");
    throw new UserError(`CSV holds one list, and the reply has several: ${titles}.`, "Ask for one at a time.");
  }
  const [grid, rest] = grids;
  if (rest) printWarning(`CSV holds only the list, so this is left out:\n${formatTable(rest)}`);
  const csv = grid ? formatCsv(grid) : "";
  process.stdout.write(isTerminal(process.stdout) ? harmless(csv.replaceAll("\r\n", "\n")) : csv);
}

export async function run([first, second]: readonly string[], options: QueryOptions): Promise<void> {
  // Every query has a brace in it, and no name has.
  const [name, argument] = second === undefined && first?.includes("{") ? [undefined, first] : [first, second];
  const format = options.format ?? (options.json ? "json" : "table");
  if (options.json && format !== "json") throw new UserError(`Give --json or --format ${format}, not both.`);
  const address = queryAddress(await findPath(name, options), options);
  const data = await send(address, await readQuery(argument, options.file), readVariables(options.variables));
  if (format === "json") printJson({ data });
  else if (format === "csv") printCsv(toGrids(data));
  else printLine(toGrids(data).map(formatTable).join("\n\n"));
}
