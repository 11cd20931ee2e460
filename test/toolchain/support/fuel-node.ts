import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../support/redis.ts";

const POLL_MS = 20;
const WAIT_MS = 60_000;

async function until(what, holds) {
  for (const deadline = Date.now() + WAIT_MS; !(await holds()); await sleep(POLL_MS)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
  }
}

/** A node stops answering a moment before it lets go of its port, which a test may want for the next. */
function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().on("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
}

export function hasAggregator() {
  return execFileSync("fuel-core", ["run", "--help"], { encoding: "utf8" }).includes("--rpc-port");
}

/** From 0.48 on, a call that uses storage fails without these costs, which fuels' default chain lacks. */
async function chainForNode() {
  const [, minor] = /\b0\.(\d+)\./.exec(execFileSync("fuel-core", ["--version"], { encoding: "utf8" }));
  if (Number(minor) < 48) return {};
  const { defaultSnapshotConfigs } = await import("fuels");
  const { V4: costs } = defaultSnapshotConfigs.chainConfig.consensus_parameters.V2.gas_costs;
  const light = { LightOperation: { base: 200, units_per_gas: 50 } };
  const storage = { storage_read_cold: light, storage_read_hot: light, storage_write: light, storage_clear: light };
  // fuels merges this into its default, where JSON leaves out what is undefined.
  return {
    chainConfig: { consensus_parameters: { V2: { gas_costs: { V4: undefined, V7: { ...costs, ...storage } } } } },
  };
}

/**
 * A real fuel-core on 127.0.0.1 with funded wallets: `{ url, port, folder, provider, wallets, include, stop }`.
 * It makes a block for each transaction, or with `manualBlocks` one for each `include`. With `rpc` it also has `rpcUrl`.
 */
export async function startFuelNode({
  port = 0,
  args = [],
  wallets: count = 2,
  manualBlocks = false,
  rpc = false,
  state,
  blocksOf,
} = {}) {
  const rpcPort = rpc && (await freePort());
  // fuels is slow to load, and a skipped suite has no use for it.
  const { launchTestNode } = await import("fuels/test-utils");
  const basePath = mkdtempSync(join(tmpdir(), "forc-index-node-"));
  // It starts with a copy of that idle node's database, but for its aggregator's.
  if (blocksOf) cpSync(blocksOf.folder, basePath, { recursive: true, filter: (path) => !path.includes("aggregat") });
  // fuels takes the first spelling and passes nothing on; fuel-core gets the second.
  const manual = manualBlocks ? ["--poa-instant", "false", "--poa-instant=false"] : [];
  const { provider, wallets, cleanup } = await launchTestNode({
    nodeOptions: {
      snapshotConfig: { ...(await chainForNode()), ...(state && { stateConfig: state }) },
      ip: "127.0.0.1",
      port: String(port),
      args: [...manual, ...(rpc ? ["--rpc-ip", "127.0.0.1", "--rpc-port", String(rpcPort)] : []), ...args],
      loggingEnabled: false,
      basePath,
    },
    walletsConfig: { count, coinsPerAsset: 4 },
    providerOptions: { resourceCacheTTL: -1 },
  });
  return {
    url: provider.url,
    rpcUrl: rpc ? `127.0.0.1:${rpcPort}` : undefined,
    port: Number(new URL(provider.url).port),
    folder: basePath,
    provider,
    wallets,
    /** Sees to it that these submitted transactions get into a block: with `manualBlocks`, all into the next. */
    async include(...ids) {
      if (!manualBlocks) return;
      for (const id of ids) await until(`transaction ${id} to reach the pool`, () => provider.getTransaction(id));
      await provider.produceBlocks(1);
    },
    async stop() {
      cleanup();
      await until("the node to stop", () => isFree(Number(new URL(provider.url).port)));
      rmSync(basePath, { recursive: true, force: true });
    },
  };
}

const FAILING_GAS = 2_000_000;
const FAILING_FEE = 1_000_000;

/**
 * Gets a call that fails into a block, which fuels would refuse to send: `{ id, height }`.
 *
 * @example await sendFailing(node, contract.functions.withdraw(10));
 */
export async function sendFailing(node, call, wallet = node.wallets[0]) {
  const request = await call.txParams({ gasLimit: FAILING_GAS, maxFee: FAILING_FEE }).getTransactionRequest();
  const assetId = await node.provider.getBaseAssetId();
  request.addResources(await wallet.getResourcesToSpend([{ amount: 2 * FAILING_FEE, assetId }]));
  const { id } = await wallet.sendTransaction(request, { estimateTxDependencies: false });
  await node.include(id);
  const status = await finalStatus(node, id);
  if (status.__typename !== "FailureStatus") throw new Error(`Transaction ${id} ended with ${status.__typename}.`);
  return { id, height: Number(status.blockHeight) };
}

async function finalStatus({ url }, id) {
  const query = `{ transaction(id: "${id}") { status { __typename ... on FailureStatus { blockHeight } } } }`;
  let status: { __typename: string; blockHeight?: string } | undefined;
  await until(`transaction ${id} to end`, async () => {
    const headers = { "content-type": "application/json" };
    const reply = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) });
    status = (await reply.json()).data.transaction?.status;
    return /^(Success|Failure|SqueezedOut)Status$/.test(status?.__typename ?? "");
  });
  return status;
}
