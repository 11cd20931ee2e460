import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { saveToken } from "../../plugins/forc-index/src/credentials.ts";
import { logDataReceipt, makeChain, makeTransaction, startReplayNode } from "../replay/index.ts";
import { logIdOf } from "../support/abi-builder.ts";
import { runCli, spawnCli } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually } from "../support/service-client.ts";
import { abiOf, id, indexedManifest, makeFolder, packageManifest, record } from "./sway-project.ts";

const CONTRACT = id("a");
const logId = logIdOf({ structs: { Swap: {} } }, "Swap");
const swap = (data) => [makeTransaction({ receipts: [logDataReceipt({ id: CONTRACT, logId, data })] })];

const blocks = makeChain([[], swap("0x0000000000000007"), swap("0x0000000000000009"), swap("0x01")]);
const node = await startReplayNode({ blocks });
const platform = await startTestPlatform(node.url);
const env = { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token };
afterAll(async () => {
  await platform.close();
  await node.close();
});

const projectFiles = (name, folder = "") => ({
  [`${folder}Forc.toml`]: indexedManifest("", name),
  [`${folder}out/release/${name}-abi.json`]: abiOf(),
  ...record(CONTRACT, 1, { chain_id: 0, network_endpoint: node.url }, name, folder),
});

async function succeed(cwd, ...args) {
  const result = await runCli(args, { cwd, env });
  expect(result.status, result.stderr).toBe(0);
  return args.includes("--json") ? JSON.parse(result.stdout) : result;
}

test("an indexer's life: deploy, change, roll back, stop, resume and remove", async () => {
  const cwd = makeFolder(projectFiles("amm"));
  const elsewhere = makeFolder();
  const amounts = async () => (await platform.rows("acme/amm", "Swap", "amount")).map(({ amount }) => amount);

  const first = await succeed(cwd, "deploy", "--wait");
  expect(first.stdout).toBe(`     GraphQL ${platform.url}/api/acme/amm\n`);
  expect(first.stderr).toMatch(/Live acme\/amm at block 4, 3 rows\nwarning: 1 log did not fit the ABI/);
  expect(await amounts()).toEqual(["7", "9"]);
  expect((await succeed(cwd, "status")).stdout).toMatch(
    /Status LIVE, 100%, block 4 of 4\n +Rows Swap +2\n.*Undecoded 1 log/s,
  );
  expect((await succeed(elsewhere, "status")).stdout).toMatch(/^INDEXER .*\nacme\/amm +local +LIVE +4 +4 +3 +1\n/);

  const same = await succeed(cwd, "deploy", "--json");
  expect(same).toMatchObject({ outcome: "unchanged", url: `${platform.url}/api/acme/amm` });

  appendFileSync(join(cwd, "Forc.toml"), "start_block = 3\n");
  expect(await succeed(cwd, "deploy", "--wait", "--json")).toMatchObject({ outcome: "created" });
  expect(await amounts()).toEqual(["9"]);

  const back = await succeed(elsewhere, "rollback", "acme/amm", "--wait", "--json");
  expect(back.deployments[0]).toMatchObject({ id: same.deployment, role: "live" });
  expect(await amounts()).toEqual(["7", "9"]);

  expect((await succeed(cwd, "stop", "--json")).deployments[0].status).toBe("STOPPED");
  expect((await succeed(cwd, "resume", "--json")).deployments[0].status).not.toBe("STOPPED");

  await succeed(elsewhere, "remove", "acme/amm");
  expect(await runCli(["status"], { cwd, env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("acme/amm"),
  });
});

test("logs --follow shows each line once, as it comes", async () => {
  const cwd = makeFolder(projectFiles("logged"));
  await succeed(cwd, "deploy", "--wait");
  const { child, output } = spawnCli(["logs", "--follow", "--json"], { cwd, env });
  onTestFinished(() => void child.kill());
  await eventually(() => expect(output.stdout).toContain("\n"));

  const { outcome, deployment } = await succeed(cwd, "deploy", "--reindex", "--wait", "--json");
  expect(outcome).toBe("created");
  await eventually(async () => {
    const { lines } = (await platform.request("GET", "/indexers/acme/logged/logs")).body;
    expect(lines.at(-1).deployment).toBe(deployment);
    expect(output.stdout.trim().split("\n").map(JSON.parse)).toEqual(
      lines.map((line) => ({ indexer: "acme/logged", ...line })),
    );
  });
});

test("in a workspace, commands act on every member with a section, and deploy is all or nothing", async () => {
  const cwd = makeFolder({
    "Forc.toml": '[workspace]\nmembers = ["one", "lib", "two"]',
    "lib/Forc.toml": packageManifest("lib"),
    ...projectFiles("one", "one/"),
    ...projectFiles("two", "two/"),
    "two/out/release/two-abi.json": "{",
  });
  expect((await runCli(["deploy"], { cwd, env })).status).toBe(1);
  expect((await platform.request("GET", "/indexers/acme/one")).status).toBe(404);

  writeFileSync(join(cwd, "two/out/release/two-abi.json"), JSON.stringify(abiOf()));
  const live = { deployments: [{ caughtUp: true, rows: { Swap: 2 } }] };
  expect((await succeed(cwd, "deploy", "--wait", "--json")).indexers).toMatchObject([
    { identifier: "one", ...live },
    { identifier: "two", ...live },
  ]);
  expect((await succeed(cwd, "remove")).stderr).toBe("     Removed acme/one\n     Removed acme/two\n");
});

test("check finds the saved token, and says when a token is refused", async () => {
  const cwd = makeFolder(projectFiles("checked"));
  const home = makeFolder();
  vi.stubEnv("FORC_INDEX_HOME", home);
  onTestFinished(() => void vi.unstubAllEnvs());
  saveToken(platform.url, platform.token);
  const check = (...args) =>
    runCli(["check", "--url", platform.url, ...args], { cwd, env: { FORC_INDEX_HOME: home, PATH: "" } });

  expect(await check()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Ok acme\/checked: ready.*\n +Ok service/),
  });
  const refused = await check("--token", "wrong", "--json");
  expect(refused.status).toBe(1);
  expect(JSON.parse(refused.stdout).findings.at(-1)).toMatchObject({
    level: "problem",
    message: expect.stringContaining("token"),
  });
});
