import { stripVTControlCharacters } from "node:util";
import type { LogDataReceipt } from "@forc-index/chain";
import { UserError } from "@forc-index/errors";

export interface TestLog extends LogDataReceipt {
  /** All zeros for what the test logged itself. */
  readonly contractId: string;
}

export interface SwayTest {
  /** Null for a list of receipts with no test above it. */
  readonly name: string | null;
  logs: readonly TestLog[];
  /** forc prints it for a failed test, and with `--reverts` for any that reverted. */
  revertCode?: string;
}

/** Some builds of forc spell their colours' escape character out. */
const SPELT_COLOUR = /\\x1b\[[\d;]*m/g;
const RESULT = /^\s*test (\S+) \.\.\. /;
/** After a package's results, its failed tests are printed again. */
const REPEAT = /^\s*test (\S+), ".*":\d+$/;
const REVERT = /^\s*revert code: (?:0x)?([0-9a-f]{1,16})$/i;
const LIST_START = /^\s*(?:raw logs:\s*)?(\[\s*(?:\{\s*"Log(?:Data)?".*)?)$/i;

/** The tests in the output of `forc test --raw-logs`. `source` names it in errors. */
export function readForcTestOutput(output: string, source: string): SwayTest[] {
  const lines = stripVTControlCharacters(output.replace(SPELT_COLOUR, ""))
    .split(/\r*\n|\r/)
    .map((line) => line.trimEnd());
  const tests: SwayTest[] = [];
  let current: SwayTest | undefined;
  const begin = (name: string | null): SwayTest => {
    tests.push({ name, logs: [] });
    return tests.at(-1) as SwayTest;
  };
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] as string;
    const [result, repeat, revert, list] = [RESULT, REPEAT, REVERT, LIST_START].map((form) => form.exec(line)?.[1]);
    if (result) current = begin(result);
    else if (repeat) current = tests.findLast(({ name }) => name === repeat) ?? begin(repeat);
    else if (revert && current) current.revertCode = BigInt(`0x${revert}`).toString();
    else if (list) {
      const place = `${source}:${at + 1}`;
      const parts = [list];
      if (list.trim() === "[") {
        if (!/^\s*\{\s*"Log/.test(lines.slice(at + 1, at + 3).join(""))) continue;
        while (at + 1 < lines.length && parts.at(-1)?.trim() !== "]") parts.push(lines[++at] as string);
      }
      (current ?? begin(null)).logs = parseLogs(parts.join("\n"), place);
    }
  }
  return tests;
}

function parseLogs(json: string, place: string): TestLog[] {
  const damaged = (problem: string): UserError =>
    new UserError(`${place}: ${problem}.`, "Pass the output of `forc test --raw-logs` whole and unchanged.");
  let receipts: { LogData?: Record<string, unknown> }[];
  try {
    // A log's id has 64 bits, which a number would round.
    receipts = JSON.parse(json.replace(/("rb"\s*:\s*)(\d+)/g, '$1"$2"'));
  } catch {
    throw damaged("these raw logs are cut short or are not JSON");
  }
  return receipts.flatMap((receipt, index): TestLog[] => {
    // A `Log` holds bare registers, which no ABI describes.
    if (!receipt?.LogData) return [];
    const { id, rb, data } = receipt.LogData;
    const hexOf = (value: unknown): string | undefined =>
      typeof value === "string" ? /^(?:0x)?([0-9a-f]*)$/.exec(value.toLowerCase())?.[1] : undefined;
    const [contract, bytes] = [hexOf(id), hexOf(data)];
    if (contract?.length !== 64 || bytes === undefined || bytes.length % 2 === 1 || !/^\d+$/.test(String(rb))) {
      throw damaged(`log ${index + 1} has no valid id, rb or data`);
    }
    return [
      { type: "LOG_DATA", index, contractId: `0x${contract}`, logId: String(rb), data: Buffer.from(bytes, "hex") },
    ];
  });
}
