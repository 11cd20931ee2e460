import { cpSync } from "node:fs";
import { join } from "node:path";
import { createNodeSource } from "@forc-index/chain";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { makeFolder } from "../history/files.ts";
import { startHyperFuelStandIn } from "../replay/hyperfuel-stand-in.ts";
import { recordChain } from "../replay/index.ts";
import { runCli } from "../support/cli.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { buildPackage, copyExample, deployWithFuels, describeToolchain, startFuelNode } from "../support/toolchain.ts";
import { runExchangeScenario } from "./scenarios/exchange.ts";
import { sendOddTransactions, stateWithMessage } from "./scenarios/odd-transactions.ts";
import { hasAggregator, sendFailing } from "./support/fuel-node.ts";

const COMPILING_MS = 600_000;
const signal = new AbortController().signal;
const NO_AGGREGATOR = "this fuel-core has no block aggregator: it needs 0.48, built with the rpc feature";

async function startPlatform(url, sources) {
  const platform = await startTestPlatform(url, { worker: { sources } });
  onTestFinished(() => platform.close());
  return platform;
}

/** Reads the whole chain over gRPC, and expects exactly what GraphQL gives. Gives the transactions that it asked that for. */
async function compareProtocols({ url, rpcUrl }) {
  const [{ createRpcSource }, { plain }] = await Promise.all([
    import("@forc-index/chain/rpc"),
    import("../chain/busy-chain.ts"),
  ]);
  const node = createNodeSource({ urls: [url] });
  const anchor = await node.head([], signal);
  async function readAll(source) {
    const blocks = [];
    for await (const page of source.blocks({ from: 0, to: anchor.height }, { anchor, signal })) blocks.push(...page);
    return plain(blocks);
  }
  const expected = await readAll(node);
  // The aggregator fills itself in the background.
  return await eventually(async () => {
    const [blocks, transactions, onFallback] = [vi.fn(node.blocks), vi.fn(node.transactions), vi.fn()];
    expect(
      await readAll(createRpcSource({ url: rpcUrl, node: { ...node, blocks, transactions }, onFallback })),
    ).toEqual(expected);
    expect([onFallback.mock.calls, blocks.mock.calls.length]).toEqual([[], 0]);
    return {
      all: expected.flatMap((block) => block.transactions),
      asked: transactions.mock.calls.flatMap(([places]) => places),
    };
  }, 20_000);
}

describeToolchain("sources of blocks, on the real node", () => {
  const folder = makeFolder(afterAll);
  const database = ["--db-type", "rocks-db"];
  let [node, copy, outcome, odd] = [];
  beforeAll(async () => {
    copy = copyExample("exchange");
    node = await startFuelNode({
      manualBlocks: true,
      rpc: hasAggregator(),
      args: database,
      state: await stateWithMessage(),
    });
    outcome = await runExchangeScenario(node, copy.folder);
    odd = await sendOddTransactions(node);
    // The last 100 blocks always come from the node.
    await node.provider.produceBlocks(250);
  }, COMPILING_MS);
  afterAll(async () => {
    await node?.stop();
    copy?.remove();
  });

  test("gRPC gives GraphQL's ids and receipts, for all 13 types and for predicates, messages and policies", async ({
    skip,
  }) => {
    skip(!node.rpcUrl, NO_AGGREGATOR);
    const { all, asked } = await compareProtocols(node);
    expect(new Set(all.flatMap(({ receipts }) => receipts.map(({ type }) => type))).size).toBe(13);
    expect(all.map(({ id }) => id)).toEqual(expect.arrayContaining(Object.values(odd)));
    expect(
      asked.filter(({ receipts }) => receipts.length === 0),
      "only samples",
    ).toEqual([]);
  });

  test("GraphQL, gRPC, exported files and the HyperFuel stand-in give one digest", async () => {
    const { contracts, upgradeHeight } = outcome.facts;
    const bundle = makeBundle(
      [
        { abi: outcome.abis.exchange_v1, ids: [contracts.exchange], endBlock: upgradeHeight - 1 },
        { abi: outcome.abis.exchange, ids: [contracts.exchange], startBlock: upgradeHeight },
        { abi: outcome.abis.pool, ids: [contracts.pool, contracts.child] },
      ],
      { transactions: true, outgoingCalls: true },
    );
    const historyPlace = join(folder, "files");
    const exported = await runCli([
      "history",
      "export",
      historyPlace,
      "--fuel-node",
      node.url,
      ...(node.rpcUrl ? ["--fuel-rpc", node.rpcUrl] : []),
    ]);
    expect([exported.status, exported.stderr]).toEqual([0, expect.not.stringMatching(/warning/i)]);
    const hyperFuel = await startHyperFuelStandIn({
      blocks: (await recordChain(node.url)).blocks,
      receiptIndex: "transaction",
    });
    onTestFinished(() => hyperFuel.close());

    const [digests, onProblem] = [[], vi.fn()];
    for (const sources of [{}, { rpcUrl: node.rpcUrl }, { historyPlace }, { hyperFuelUrl: hyperFuel.url }]) {
      const platform = await startPlatform(node.url, { ...sources, onProblem });
      const { live } = await platform.deploy(bundle);
      expect(live.rows).toMatchObject({ _Failure: 5, _ProxyEvent: 1 });
      const byContract = await platform.sql`select from forc_index.archive_contract_chunks limit 1`;
      expect(byContract.length).toBe(sources.historyPlace || sources.hyperFuelUrl ? 1 : 0);
      digests.push((await platform.query("acme/app", `{ _meta { digest(block: ${live.chainHeight}) } }`))._meta.digest);
    }
    expect([digests, onProblem.mock.calls]).toEqual([Array(4).fill(digests[0]), []]);
  });

  test(
    "`_Transaction` has the fee and the gas that fuels reports, and `log(())` and a bare `panic` have their values",
    async () => {
      cpSync(new URL("oddities", import.meta.url), join(folder, "oddities"), { recursive: true });
      const build = await buildPackage(join(folder, "oddities"));
      const { contract, id, height } = await deployWithFuels(node, build);
      const call = await contract.functions.log_nothing().txParams({ tip: 77 }).call();
      await node.include(call.transactionId);
      const { fee, gasUsed } = (await call.waitForResult()).transactionResult;
      await sendFailing(node, contract.functions.give_up());

      const platform = await startPlatform(node.url);
      const { live } = await platform.deploy(
        makeBundle({ abi: build.abi, ids: [id], startBlock: height }, { transactions: true }),
      );
      expect(live.rows).toEqual({ unit: 1, _Call: 1, _Failure: 1, _Transaction: 2 });
      expect(await platform.rows("acme/app", "_Failure", "reason error")).toEqual([
        { reason: "panicked: ()", error: true },
      ]);
      const [row, failed] = await platform.rows("acme/app", "_Transaction", "succeeded sender fee gas_used");
      expect([row, failed]).toMatchObject([
        { succeeded: true, sender: outcome.facts.owner, fee: fee.toString() },
        { succeeded: false },
      ]);
      expect(Number(row.gas_used), "more than the script's own").toBeGreaterThan(gasUsed.toNumber());
    },
    COMPILING_MS,
  );

  test("an aggregator that is filled from old blocks lacks failures' receipts, which GraphQL then gives", async ({
    skip,
  }) => {
    skip(!node.rpcUrl, NO_AGGREGATOR);
    const second = await startFuelNode({ rpc: true, args: database, blocksOf: node });
    onTestFinished(() => second.stop());
    const { all, asked } = await compareProtocols(second);
    const idsOf = (transactions) => transactions.map(({ id }) => id);
    expect(idsOf(asked.filter(({ receipts }) => receipts.length === 0))).toEqual(
      idsOf(all.filter(({ succeeded }) => !succeeded)),
    );
  });

  test("a node that was started from a snapshot is followed, and the blocks before it are named as missing", async () => {
    const last_block = {
      block_height: 5000,
      da_block_height: 0,
      consensus_parameters_version: 0,
      state_transition_version: 0,
      blocks_root: "00".repeat(32),
    };
    const late = await startFuelNode({ state: { last_block }, args: ["--native-executor-version", "1"] });
    onTestFinished(() => late.stop());
    const platform = await startPlatform(late.url);
    const bundleFrom = (startBlock) =>
      makeBundle(
        { abi: outcome.abis.pool, ids: [outcome.facts.contracts.pool], startBlock },
        { identifier: `from${startBlock}` },
      );
    await platform.upload(bundleFrom(0));
    await platform.deploy(bundleFrom(5001));
    await late.provider.produceBlocks(2);
    await platform.caughtUp("acme/from5001", 5003);
    await eventually(async () =>
      expect((await platform.deployments("acme/from0"))[0].problem).toContain("No source has blocks 0 to 5,000"),
    );
  });
});
