import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { runCli } from "../support/cli.ts";
import { startPlatform } from "./service.ts";
import { swap, swapAt } from "./swaps.ts";

const platform = await startPlatform();
const cwd = await mkdtemp(join(tmpdir(), "forc-index-query-"));
afterAll(() => Promise.all([platform.close(), rm(cwd, { recursive: true })]));
const amm = await platform.deploy("acme/amm", [swap]);
await amm.commit(1, {
  Swap: [swapAt(1, 0, 5, { memo: "=1\x1b[2J" }), swapAt(1, 1, 2n ** 64n - 1n, { fees: ["1", "2"] })],
});
const { origin } = new URL((await platform.startServer()).url(""));
const query = (...args) => runCli(["query", "--url", origin, ...args], { cwd });
const QUERY = "{ Swap { nodes { amount pool { _1 } memo fees } totalCount } }";

test("prints a table, with nothing in it that drives a terminal", async () => {
  expect((await query("acme/amm", QUERY)).stdout.split("\n")).toEqual([
    "Swap.nodes: 2 rows",
    "              amount  pool._1  memo         fees",
    "                   5  false    =1\\u001b[2J  []",
    '18446744073709551615  false    null         ["1","2"]',
    "",
    "Swap.totalCount  2",
    "",
  ]);
});

test("prints CSV, and says what that leaves out", async () => {
  const { stdout, stderr } = await query("acme/amm", QUERY, "--format", "csv");
  expect(stdout).toBe(
    `amount,pool._1,memo,fees\r\n5,false,'=1\x1b[2J,[]\r\n18446744073709551615,false,,"[""1"",""2""]"\r\n`,
  );
  expect(stderr).toContain("Swap.totalCount  2");
});

test("finds the indexer in Forc.toml, and takes a file and variables", async () => {
  const manifest = '[project]\nname = "amm"\n[project.metadata.index]\nnamespace = "acme"\nidentifier = "amm"\n';
  await writeFile(join(cwd, "Forc.toml"), manifest);
  await writeFile(
    join(cwd, "q.graphql"),
    "\ufeffquery($n: U64) { Swap(where: { amount: { gt: $n } }) { totalCount } }",
  );
  const { stdout } = await query("--file", "q.graphql", "--variables", '{"n": "5"}', "--json");
  expect(JSON.parse(stdout)).toEqual({ data: { Swap: { totalCount: 1 } } });
});

test.each([
  [["acme/amm", "{ Swop { totalCount } }"], /Did you mean "Swap"/],
  [["acme/amm"], /There is no query/],
  [["acme", "{ amm { Swap { nodes { amount } edges { cursor } } } }", "--format", "csv"], /CSV holds one list/],
])("%j fails with the reason", async (args, stderr) => {
  expect(await query(...args)).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(stderr) });
});
