import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cleanEnvironment, cliPath, runCli } from "../support/cli.ts";
import { describeUnless } from "../support/skip.ts";
import { deployment, indexer, startScriptedService } from "./scripted-service.ts";

const old = deployment({ id: "1", status: "LIVE", caughtUp: true });
const pending = (fields) => indexer(old, deployment({ role: "pending", ...fields }));
const done = indexer(deployment({ status: "LIVE", caughtUp: true, indexedHeight: 100 }));

async function wait(...replies) {
  const { url } = await startScriptedService(pending(), ...replies);
  return runCli(["rollback", "acme/amm", "--wait", "--url", url]);
}

test("--wait shows a stall once, rides out an outage, and ends only when its deployment is served", async () => {
  const stalled = pending({ status: "STALLED", problem: "The node is silent." });
  const outage = [(response) => response.destroy(), (response) => response.writeHead(502).end("<html>")];
  const { status, stderr } = await wait(stalled, stalled, ...outage, pending({ caughtUp: true }), done);
  expect(status).toBe(0);
  expect(stderr.match(/The node is silent/g)).toHaveLength(1);
  expect(stderr.match(/Trying again/g)).toHaveLength(1);
  expect(stderr).toContain("    Indexing acme/amm: 50%, block 50 of 100\n");
  expect(stderr).toMatch(/ Live acme\/amm at block 100, 1,200 rows\n$/);
  expect(stderr.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

test.each([
  [pending({ status: "FAILED", problem: "Out of room." }), "failed: Out of room."],
  [pending({ status: "STOPPED" }), "Run `forc index resume acme/amm`"],
  [indexer(old), "was replaced"],
  [(response) => response.writeHead(404).end('{"error":{"message":"No such indexer."}}'), "No such indexer."],
])("--wait fails when its deployment never will be served (%#)", async (reply, expected) => {
  expect(await wait(reply)).toMatchObject({ status: 1, stderr: expect.stringContaining(expected) });
});

test("a service's control characters never reach the terminal, and JSON keeps them", async () => {
  const text = "a\x1b[2J\x07\r\x9b\u202eb";
  const line = { id: 1, time: text, level: "info", deployment: text, blockHeight: null, message: `${text}\nforged` };
  const troubled = indexer(deployment({ problem: text, network: text, rows: { [text]: 1 } }));
  const refusal = (response) => response.writeHead(400).end(JSON.stringify({ error: { message: text, hint: text } }));
  const { url } = await startScriptedService(troubled, { contracts: [] }, { lines: [line] }, refusal, troubled);
  let stdout = "";
  for (const args of [["status"], ["logs"], ["stop"], ["status", "--json"]]) {
    const result = await runCli([...args, "acme/amm", "--url", url]);
    const shown = result.stdout + result.stderr;
    expect(shown).toContain("a\\u001b[2J");
    expect(shown).not.toMatch(/[^\P{Cc}\n]|\u202e|^forged/mu);
    stdout = result.stdout;
  }
  expect(JSON.parse(stdout).deployments[0].problem).toBe(text);
});

const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");
describeUnless(!hasScript && "util-linux's script is not on PATH")("on a terminal", () => {
  test("--wait draws a coloured bar with speed and time left", async () => {
    const { url } = await startScriptedService(
      ...[10, 20, 50].map((indexedHeight) => pending({ indexedHeight })),
      done,
    );
    const command = `"${process.execPath}" "${cliPath()}" rollback acme/amm --wait --url ${url}`;
    const env = cleanEnvironment({ TERM: "xterm", NO_COLOR: "" });
    const { stdout } = await promisify(execFile)("script", ["-qec", command, "/dev/null"], { env });
    expect(stdout).toContain("\r\x1b[1;36m    Indexing\x1b[0m [=====");
    expect(stdout).toMatch(/\] 50%, block 50 of 100, [\d.,]+\/s, \d+s left/);
  });
});
