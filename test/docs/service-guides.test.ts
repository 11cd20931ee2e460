import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder, serveFolder } from "../history/files.ts";
import { paying } from "../hosting/tenants.ts";
import { amountsOf, ledger, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { startRpcStandIn } from "../replay/rpc-stand-in.ts";
import { runCli, startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { describeRedis, startRedis } from "../support/redis.ts";
import { ADMIN_TOKEN, connectToService, makeBundle } from "../support/service-client.ts";
import { argumentsIn, read } from "./markdown.ts";

async function emptyDatabase() {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  return url;
}

async function start([, ...flags], env) {
  const { url, stop } = await startCli(flags, { env: { ...env, FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN } });
  onTestFinished(() => stop());
  return url;
}

async function expectToIndex(url) {
  const service = connectToService(url, ADMIN_TOKEN);
  await service.deploy({ ...makeBundle(ledger()), network: "mainnet" });
  expect(await amountsOf(service)).toEqual(range(1, 30));
}

test("the guide to history files exports a chain, and starts a service on the files", async () => {
  const [blocks, cwd] = [paying(30), makeFolder(onTestFinished)];
  const [node, rpc] = [await startNode(blocks), await startRpcStandIn({ blocks })];
  const files = await serveFolder(join(cwd, "mainnet"));
  onTestFinished(() => Promise.all([rpc.close(), files.close()]));
  const [exporting, starting, ...others] = argumentsIn("docs/guides/history-files.md", {
    "127.0.0.1:4000": node.url,
    "127.0.0.1:4001": rpc.url,
    "https://mainnet.fuel.network": node.url,
    "https://files.example/mainnet": files.url,
  });
  expect(others).toEqual([]);
  const { status, stderr } = await runCli(exporting, { cwd });
  expect(status, stderr).toBe(0);
  await expectToIndex(await start(starting, { DATABASE_URL: await emptyDatabase() }));
});

describeRedis("the guide to self-hosting", () => {
  test("starts an API, a worker, and a service that trusts a namespace", async () => {
    const [node, redis] = [await startNode(paying(30)), await startRedis()];
    onTestFinished(() => redis.stop());
    const page = "docs/guides/self-hosting.md";
    const env = {
      DATABASE_URL: await emptyDatabase(),
      REDIS_URL: redis.url,
      FORC_INDEX_FUEL_NODES: `mainnet=${node.url}`,
      FORC_INDEX_PUBLIC_URL: "https://index.example",
    };
    const exported = [...read(page).matchAll(/^export (\w+)=/gm)].map(([, name]) => name);
    expect(exported.sort()).toEqual([...Object.keys(env), "FORC_INDEX_ADMIN_TOKEN"].sort());
    const urls = [];
    for (const line of argumentsIn(page, { "0.0.0.0": "127.0.0.1", 29988: "0" })) urls.push(await start(line, env));
    expect(urls).toHaveLength(3);
    await expectToIndex(urls[0]);
  });
});
