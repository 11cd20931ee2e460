import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { examplePath } from "../examples/copy-example.ts";
import { fillOf, MULTICALL_SWAPS } from "../examples/exchange-inputs.ts";
import { readExampleRecording } from "../recordings/recordings.ts";
import { startReplayNode } from "../replay/index.ts";
import { cleanEnvironment, cliPath, runCli } from "../support/cli.ts";
import { id, indexedManifest, makeFolder, savedAs } from "./sway-project.ts";

/** What forc 0.70.2 built from till/main.sw and printed for its tests, with the path made relative. */
const till = (name) => readFileSync(join(import.meta.dirname, "till", name), "utf8");

function decode(input, args = ["--json"], files = {}) {
  const cwd = makeFolder({
    "Forc.toml": indexedManifest("", "till"),
    "out/debug/till-abi.json": till("till-abi.json"),
    ...files,
  });
  return spawnSync(process.execPath, [cliPath(), "decode", ...args], {
    cwd,
    input,
    env: cleanEnvironment(),
    encoding: "utf8",
  });
}

function rowsByTest({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return Object.fromEntries(JSON.parse(stdout).tests.map(({ name, rows }) => [name, rows]));
}

const _contract_id = expect.stringMatching(/^0x[0-9a-f]{64}$/);
const buyer = expect.objectContaining({ variant: "Address", bits: id("0") });
const sale = (item, price) => ({ table: "Sale", row: { _contract_id, item, price, buyer } });
const failure = (price) => ({
  table: "_Failure",
  row: expect.objectContaining({ reason: expect.stringMatching(`^require failed: .*TooCheap\\(${price}\\)`) }),
});

const ROWS = {
  sells_two: [sale("1", "250"), sale("2", "18446744073709551615")],
  logs_itself: [],
  // Without --reverts, nothing tells that this one reverted.
  refuses: [sale("3", "1"), expect.objectContaining({ table: "TillError" })],
  fails: [failure(0)],
};

describe("the output of forc test", () => {
  test.each(["raw-logs.txt", "pretty-on-a-terminal.txt"])("%s gives each test's rows once", (name) => {
    const result = decode(till(name));
    expect(rowsByTest(result)).toEqual(ROWS);
    expect(result.stderr).toContain("Left out 1 log of types in no ABI");
  });

  test("with --reverts, a test that should revert gives only its failure", () => {
    expect(rowsByTest(decode(till("reverts.txt")))).toEqual({ ...ROWS, refuses: [failure(1)] });
  });

  test("it is read from a file or a pipe as PowerShell saves it, with real colours", () => {
    const saved = savedAs["UTF-16 with a mark and CRLF"](till("raw-logs.txt").replaceAll("\\x1b", "\x1b"));
    expect(rowsByTest(decode("", ["logs.txt", "--json"], { "logs.txt": saved }))).toEqual(ROWS);
    expect(rowsByTest(decode(saved))).toEqual(ROWS);
  });

  test("spaces at the ends of lines hide no revert", () => {
    expect(rowsByTest(decode(till("raw-logs.txt").replaceAll("\n", " \t\r")))).toEqual(ROWS);
  });

  test("it is shown a field to a line", () => {
    expect(decode(till("raw-logs.txt"), []).stdout).toMatch(
      /^test sells_two\n {2}Sale of 0x\w{64}\n {4}item +1\n {4}price +250\n {4}buyer\.variant +Address\n/,
    );
  });

  test("a list of receipts alone is read, and a log that does not fit is undecoded", () => {
    const list = till("raw-logs.txt").match(/^\[\{.*/m)[0];
    const { null: rows } = rowsByTest(decode(list.replace('"data":"', '"data":"00')));
    expect(rows.map(({ table }) => table)).toEqual(["_Undecoded", "Sale"]);
  });

  test.each([
    ["error: no such file", "stdin holds no results of `forc test`"],
    [till("raw-logs.txt").slice(0, 400), /stdin:\d+: these raw logs are cut short/],
    ['\n[{"LogData":{"data":"xy"}}]', "stdin:2: log 1 has no valid id, rb or data"],
  ])("other text is refused with the cause (%#)", (input, cause) => {
    const { status, stdout, stderr } = decode(input, []);
    expect([status, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(cause);
  });

  test("results without logs get a reminder of the flag", () => {
    expect(decode("      test quiet ... ok (40µs, 76 gas)\n", []).stderr).toContain("only with --raw-logs");
  });
});

test("a transaction id gives its rows, and an unknown one an error", async () => {
  const { blocks, chainId, facts } = readExampleRecording("exchange");
  const node = await startReplayNode({ blocks, chainId });
  onTestFinished(() => node.close());
  const run = (source) =>
    runCli(["decode", source, "--fuel-node", node.url, "--json"], { cwd: examplePath("exchange", "current") });
  const { multicall } = facts.steps;
  const [found, unknown, short] = await Promise.all([multicall.id, id("9"), "0x12"].map(run));

  const swaps = JSON.parse(found.stdout).rows.filter(({ table }) => table === "Swap");
  expect(swaps.map(({ row }) => row)).toMatchObject(
    MULTICALL_SWAPS.map((swap) => ({
      bought: String(fillOf(swap).bought),
      memo: null,
      _tx_id: multicall.id,
      _block_height: multicall.height,
    })),
  );
  expect(unknown).toMatchObject({ status: 1, stderr: expect.stringContaining("has no transaction") });
  expect(short).toMatchObject({ status: 1, stderr: expect.stringContaining("is not a transaction id") });
});
