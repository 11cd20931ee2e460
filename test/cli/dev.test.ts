import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { LEDGER, ledgerAbi, payment } from "../indexing/ledger.ts";
import { makeChain, makeId, startReplayNode } from "../replay/index.ts";
import { runCli, spawnCli } from "../support/cli.ts";
import { connectToService, eventually } from "../support/service-client.ts";
import { indexedManifest, makeFolder, record } from "./sway-project.ts";

const OTHER = makeId("other");
const HANDLERS = `import { on, Total } from "forc-index/generated";
import { FACTOR } from "../shared/factor.ts";

on.Paid(({ event }) => {
  const total = Total.getOrCreate("all", { sum: 0n });
  Total.save({ ...total, sum: total.sum + event.amount * FACTOR });
  console.log("counted", String(event.amount * FACTOR));
});
`;

/** Saves as editors do, by renaming a new file over the old one. */
function save(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}~`, typeof content === "string" ? content : JSON.stringify(content));
    renameSync(`${path}~`, path);
  }
}

const chainOf = (salt, ...payments) =>
  makeChain(
    payments.map((it) => [it]),
    { salt },
  );

test("dev follows a project from before its first build until Ctrl-C", async () => {
  const folder = makeFolder({ "Forc.toml": indexedManifest() });
  // Under root, Postgres runs as another user, who has to get through this folder.
  chmodSync(folder, 0o711);
  const blocks = chainOf("first", payment(5), payment(7), payment(100, OTHER));
  let node = await startReplayNode({ blocks });
  const { url: nodeUrl } = node;
  await node.close();
  const deployedAt = (contractId) => record(contractId, 0, { chain_id: 0, network_endpoint: nodeUrl });

  const flags = ["--fuel-node", nodeUrl, "--port", "0", "--data-dir", join(folder, "data")];
  const { child, output, ended } = spawnCli(["dev", ...flags], { cwd: folder });
  onTestFinished(async () => {
    child.kill("SIGTERM");
    await Promise.all([ended, node.close()]);
  });
  const prints = (stream, pattern) => eventually(() => pattern.exec(output[stream]) ?? expect.fail(output.stderr));
  const [, url, token] = await prints("stdout", /Dashboard (\S+)\/#token=(\S+)\n/);
  const service = connectToService(url, token);
  const serves = (table, field, values) =>
    eventually(async () => {
      const rows = await service.rows("acme/amm", table, field);
      expect(rows, output.stderr).toEqual(values.map((value) => ({ [field]: String(value) })));
    });
  expect((await service.request("GET", "/me")).body.operator).toBe(true);

  await prints("stderr", /amm has no ABI yet/);
  await prints("stderr", /Waiting for the node of local/);
  save(folder, { "out/release/amm-abi.json": ledgerAbi });
  await prints("stderr", /amm has no contract id/);
  save(folder, deployedAt(OTHER));
  await prints("stdout", /GraphQL \S+\/api\/acme\/amm\n/);
  node = await startReplayNode({ blocks, port: Number(new URL(nodeUrl).port) });
  await serves("Paid", "amount", [100]);
  await prints("stderr", /Live acme\/amm at block 3/);

  save(folder, deployedAt(LEDGER));
  await serves("Paid", "amount", [5, 7]);

  save(folder, { "Forc.toml": indexedManifest("start_block = ") });
  await prints("stderr", /error: Forc\.toml:9/);
  await serves("Paid", "amount", [5, 7]);

  save(folder, {
    "index/entities.graphql": "type Total @entity { id: ID! sum: U64! }",
    "index/handlers.ts": HANDLERS,
    "Forc.toml": indexedManifest('entities = "index/entities.graphql"\nhandlers = "index/handlers.ts"'),
  });
  await prints("stderr", /Could not resolve "..\/shared\/factor.ts"/);
  save(folder, { "shared/factor.ts": "export const FACTOR = 2n;" });
  await serves("Total", "sum", [24]);
  await prints("stdout", /block 2: counted 14\n/);

  save(folder, { "shared/factor.ts": "export const FACTOR = -1n;" });
  await prints("stderr", /acme\/amm is FAILED/);
  save(folder, { "shared/factor.ts": "export const FACTOR = 3n;" });
  await serves("Total", "sum", [36]);

  save(folder, { "index/entities.graphql": "type Total @entity { id: ID! sum: U64! note: String }" });
  await eventually(async () => expect(await service.rows("acme/amm", "Total", "note")).toEqual([{ note: null }]));

  const functions = ledgerAbi.functions.map((it) => ({ ...it, name: "settle" }));
  const deploys = () => output.stderr.match(/Deployed/g).length;
  const before = deploys();
  save(folder, { "out/release/amm-abi.json": { ...ledgerAbi, functions } });
  await eventually(() => expect(deploys()).toBe(before + 1));

  node.reset(chainOf("second", payment(1)));
  await serves("Total", "sum", [3]);
  await serves("Paid", "amount", [1]);

  child.kill("SIGINT");
  const { status, stderr } = await ended;
  expect(status, stderr).toBe(0);
  for (const once of [/has no ABI yet/g, /has no contract id/g, /Reindexing/g, /Waiting for the node/g]) {
    expect(stderr.match(once), stderr).toHaveLength(1);
  }
  expect(execFileSync("ps", ["-Awwo", "args"], { encoding: "utf8" })).not.toContain(folder);
}, 240_000);

test("outside a project, dev starts nothing", async () => {
  const { status, stderr } = await runCli(["dev", "--port", "0"], { cwd: makeFolder() });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^error: There is no Forc.toml/);
});
