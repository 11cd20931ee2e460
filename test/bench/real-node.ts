import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer, json } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../history/files.ts";
import { range } from "../indexing/ledger.ts";
import { runCli } from "../support/cli.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { buildPackage, deployWithFuels, describeToolchain, startFuelNode } from "../support/toolchain.ts";
import { hasAggregator } from "../toolchain/support/fuel-node.ts";
import { EVERY_RECEIPT_FIELD } from "./baseline-query.ts";
import { childrenOf, commandOf, describeCpu, figure, report, timed } from "./measure.ts";
import { memoized } from "./memoized.ts";
import { post, recordRequests } from "./our-requests.ts";
import { countSwaps, EVENTS, runBaseline, startService, stopAtEnd } from "./stage.ts";
import { TRADERS } from "./workload.ts";

const SWAPS_PER_BLOCK = 40;
const BLOCKS = Math.ceil(EVENTS / 20 / SWAPS_PER_BLOCK);

/** Each block is one multicall. Only the coin differs between them, since the SDK takes long to build one. */
async function makeSwaps(node) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-bench-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(new URL("contract", import.meta.url), folder, { recursive: true });
  const build = await buildPackage(folder);
  const [pool, oracle] = [await deployWithFuels(node, build), await deployWithFuels(node, build)];
  const [wallet] = node.wallets;
  const assetId = await node.provider.getBaseAssetId();
  await (await wallet.transferToContract(pool.id, BLOCKS * SWAPS_PER_BLOCK, assetId)).waitForResult();

  const amounts = range(1, SWAPS_PER_BLOCK).map((number) => number * 1_000_003);
  const calls = amounts.map((amount, place) =>
    pool.contract.functions.swap({ bits: oracle.id }, amount, { Address: { bits: TRADERS[place] } }),
  );
  const transaction = await pool.contract
    .multiCall(calls)
    .addContracts([oracle.contract])
    .txParams({ gasLimit: 20_000_000, maxFee: 1_000_000 })
    .getTransactionRequest();
  transaction.addResources(await wallet.getResourcesToSpend([{ amount: 2_000_000, assetId }]));
  const coin = transaction.inputs.at(-1);
  const changeIndex = transaction.outputs.length - 1;
  for (let block = 0; block < BLOCKS; block++) {
    await transaction.updateWitnessByOwner(wallet.address, await wallet.signTransaction(transaction));
    const encodedTransaction = `0x${Buffer.from(transaction.toTransactionBytes()).toString("hex")}`;
    const query = `subscription { submitAndAwait(tx: "${encodedTransaction}") { ... on SuccessStatus { transactionId totalFee } } }`;
    // The node's pool may not have seen the previous transaction's change yet.
    const { transactionId, totalFee } = await eventually(async () => {
      const reply = await post(node.url.replace("graphql", "graphql-sub"), JSON.stringify({ query }));
      const { data, errors } = JSON.parse(/^data:(.*)$/m.exec(String(await buffer(reply)))[1]);
      expect(errors).toBeUndefined();
      return data.submitAndAwait;
    }, 5000);
    coin.id = transactionId + changeIndex.toString(16).padStart(4, "0");
    coin.amount = coin.amount.sub(totalFee);
  }
  const total = String(BLOCKS * amounts.reduce((sum, amount) => sum + amount));
  const height = (await node.provider.getBlockNumber()).toNumber();
  return { abi: build.abi, contracts: [pool.id], height, expected: { count: BLOCKS * SWAPS_PER_BLOCK, total } };
}

async function timeDiscarding(nodeUrl, bodies) {
  const queue = bodies.values();
  const sender = async () => {
    for (const body of queue) await finished((await post(nodeUrl, body)).resume());
  };
  return (await timed(() => Promise.all(Array.from({ length: 8 }, sender)))).seconds;
}

/** Other ways of asking, as edits of our own requests. The first `receipts` is that of successful transactions. */
const withFields = (edit) => (body) => body.replace(/(?<=receipts \{ ).*?(?= \})/, edit);
const WAYS = {
  "every receipt field": withFields(() => EVERY_RECEIPT_FIELD.replace(/\s+/g, " ")),
  "our fields under short aliases": withFields((fields) => fields.replace(/\w+/g, (name, at) => `f${at}: ${name}`)),
  "our fields but `id`, which the calls imply": withFields((fields) => fields.replace(" id ", " ")),
  "only what logs need": withFields(() => "receiptType id rb data"),
};

async function compare(setting, node, pid, chain, bodies) {
  const discarding = await timeDiscarding(node.url, bodies);
  const service = await startService(node.url, pid);
  const ours = await service.timeDeploy(makeBundle({ abi: chain.abi, ids: chain.contracts }));
  expect(await countSwaps(service, `${ours.schema}.Swap`)).toEqual(chain.expected);
  const theirs = await runBaseline(service, `${ours.schema}.Swap`, chain);
  await service.stop();

  const { count } = chain.expected;
  report(
    `Real node ${setting}, ${figure(count)} events, against the baseline`,
    `${figure(theirs.seconds / ours.seconds)}× (${figure(count / ours.seconds)} and ${figure(count / theirs.seconds)} events/s)`,
  );
  report(
    "  Against our requests with the replies discarded",
    `${figure((100 * discarding) / ours.seconds)}% (${figure(discarding)} s, ${figure(ours.seconds)} s)`,
  );
  report("  It took", describeCpu(ours));
  report("  The baseline took", describeCpu(theirs));
  return discarding;
}

const ROUNDS = 3;

/** A first backfill and then a re-index, on a new service. */
async function timeOverGrpc(node, pid, chain, settings) {
  const service = await startService(node.url, pid, ["--fuel-rpc", node.rpcUrl]);
  const deploy = (identifier) =>
    service.timeDeploy(makeBundle({ abi: chain.abi, ids: chain.contracts }, { identifier, ...settings }));
  const [first, again] = [await deploy("first"), await deploy("again")];
  expect(await countSwaps(service, `${first.schema}.Swap`)).toEqual(chain.expected);
  const theirs = settings ? undefined : await runBaseline(service, `${first.schema}.Swap`, chain);
  expect((await service.stop()).stderr).not.toContain("GraphQL meanwhile");
  return { first, again, theirs };
}

async function timeExport(node, chain, ...flags) {
  const folder = makeFolder(onTestFinished);
  const { seconds, result } = await timed(() =>
    runCli(["history", "export", folder, "--fuel-node", node.url, "--json", ...flags]),
  );
  const { added, bytes } = JSON.parse(result.stdout);
  expect(added).toBe(chain.height + 1);
  return `${figure(added / seconds)} blocks/s, ${figure(chain.expected.count / seconds)} events/s; ${figure(bytes / 1e6)} MB`;
}

const prepared = memoized(async () => {
  const node = await startFuelNode({ wallets: 1, rpc: hasAggregator() });
  stopAtEnd(() => node.stop());
  const pid = childrenOf(process.pid).find((child) => commandOf(child).includes(node.folder));
  return { node, pid, chain: await makeSwaps(node) };
});

describeToolchain("real node", () => {
  test("real node: over gRPC", async ({ skip }) => {
    skip(!hasAggregator(), "this fuel-core has no block aggregator");
    const { node, pid, chain } = await prepared();
    const rounds = [];
    for (const _ of range(1, ROUNDS)) {
      const all = await timeOverGrpc(node, pid, chain);
      rounds.push({
        "every table": all,
        "the swaps alone": await timeOverGrpc(node, pid, chain, { tables: ["Swap"] }),
      });
    }
    const middle = (kind, name) =>
      rounds.map((round) => round[kind][name]).sort((a, b) => a.seconds - b.seconds)[ROUNDS >> 1];
    const theirs = middle("every table", "theirs");
    report(`The baseline, ${figure(chain.expected.count)} events`, describeCpu(theirs));
    for (const kind of Object.keys(rounds[0])) {
      const [first, again] = [middle(kind, "first"), middle(kind, "again")];
      report(`Over gRPC with ${kind}, against the baseline`, `${figure(theirs.seconds / first.seconds)}×`);
      report("  Its time against a re-index from the archive", `${figure(first.seconds / again.seconds)}×`);
      report("  It took", describeCpu(first));
      report("  The re-index took", describeCpu(again));
    }
    report("Export over gRPC", await timeExport(node, chain, "--fuel-rpc", node.rpcUrl));
    report("Export over GraphQL", await timeExport(node, chain));
  });

  test("real node: first backfill", async () => {
    const { node, pid, chain } = await prepared();
    const bodies = (await recordRequests(node.url, chain.height)).map(String);

    const discarding = await compare("on our cores", node, pid, chain, bodies);
    for (const [way, edit] of Object.entries(WAYS)) {
      const edited = bodies.map((body) => (body.includes("blocks(") ? edit(body) : body));
      const page = edited.findLast((body) => body.includes("blocks("));
      expect((await json(await post(node.url, page))).errors).toBeUndefined();
      const seconds = await timeDiscarding(node.url, edited);
      report(`  Asking for ${way}`, `${figure(seconds / discarding)}× the node's time`);
    }

    // A node is mostly on a machine of its own. The nearest to that here is to keep it to one core.
    if (!pid || spawnSync("taskset", ["--all-tasks", "--pid", "--cpu-list", "0", String(pid)]).status !== 0) {
      report("Real node on one core", "skipped, as it needs /proc and taskset");
    } else await compare("on one core", node, pid, chain, bodies);
  });
});
