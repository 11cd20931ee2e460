import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { paying } from "../hosting/tenants.ts";
import { amountsOf, ledger, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { runCli, spawnCli, startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { ADMIN_TOKEN, connectToService, eventually, makeBundle } from "../support/service-client.ts";
import { makeFolder } from "./files.ts";

const rangesIn = (folder) =>
  JSON.parse(readFileSync(join(folder, "history.json"))).files.map(({ from, to }) => [from, to]);

test("an export goes on after Ctrl-C and after kill -9, and a service takes its past from it", async () => {
  const node = await startNode(paying(400));
  const folder = join(makeFolder(onTestFinished), "new folder");
  const args = ["history", "export", folder, "--fuel-node", node.url];
  const first = await runCli([...args, "--to", "99", "--json"]);
  expect(JSON.parse(first.stdout), first.stderr).toMatchObject({ chainId: "0", added: 100, height: 99, files: 1 });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    const stuckAt = rangesIn(folder).at(-1)[1] + 100;
    node.setFaults(({ range }) => range?.to > stuckAt && { kind: "hang" });
    const { child, output, ended } = spawnCli(args);
    await eventually(() => expect(output.stderr).toContain("Exporting"));
    if (signal === "SIGKILL") expect((await runCli(args)).stderr).toContain(`Process ${child.pid} is exporting`);
    child.kill(signal);
    await ended;
    expect(rangesIn(folder), "Ctrl-C keeps what was fetched").toHaveLength(2);
  }
  node.setFaults(null);
  expect((await runCli(args)).stderr).toContain("has blocks 0 to 400 in 3 files");
  expect(readdirSync(folder).filter((name) => !name.endsWith(".bin"))).toEqual(["history.json"]);

  const database = await createEmptyDatabase();
  const env = { DATABASE_URL: database.url, FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN };
  const service = await startCli(["--fuel-node", node.url, "--history", folder], { env });
  onTestFinished(() => service.stop().then(database.drop));
  node.served.clear();
  const platform = connectToService(service.url);
  await platform.deploy(makeBundle(ledger()));
  expect(await amountsOf(platform)).toEqual(range(1, 400));
  expect([...node.served.keys()].filter((height) => height < 300).length).toBeLessThan(10);
});

test("mistakes are named, and leave the folder as it was", async () => {
  const [node, reset] = [
    await startNode(paying(5)),
    await startNode(makeChain([[], [], [], [], [], []], { salt: "reset" })),
  ];
  const folder = makeFolder(onTestFinished);
  const refusal = async (...args) => {
    const { status, stderr } = await runCli(args);
    return `${status} ${stderr}`;
  };
  const exporting = (url, ...more) => refusal("history", "export", folder, "--fuel-node", url, ...more);
  expect(await exporting(node.url)).toMatch(/^0 /);

  expect(await exporting(reset.url)).toMatch(/^1 .*another chain's history/);
  expect(await exporting(node.url, "--to", "1,200")).toMatch(/^1 .*only reached block 5/);
  expect(await exporting(node.url, "--to", "1.5")).toMatch(/^1 .*--to is "1.5"/);
  expect(await refusal("start", "--fuel-node", node.url, "--history", join(folder, "typo"))).toMatch(
    /^1 .*which is no folder/,
  );
  expect(rangesIn(folder)).toEqual([[0, 5]]);
});
