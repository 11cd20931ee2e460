import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { createContractCaller } from "@forc-index/chain";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { makeId } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";
import { makeBundle } from "../support/service-client.ts";
import { buildPackage, copyExample, deployWithFuels, describeToolchain, startFuelNode } from "../support/toolchain.ts";
import { failed, loggedLines, TOTAL, withHandlers } from "./with-handlers.ts";

const COMPILING_MS = 600_000;

describeToolchain("preprocessors, on the real node", () => {
  let copies;
  let counterBuild;
  let factoryBuild;
  beforeAll(async () => {
    copies = ["counter", "exchange"].map(copyExample);
    counterBuild = await buildPackage(copies[0].folder);
    factoryBuild = await buildPackage(join(copies[1].folder, "factory"));
  }, COMPILING_MS);
  afterAll(() => copies.map((copy) => copy.remove()));

  async function startChain(args) {
    const node = await startFuelNode({ args });
    let dryRuns = 0;
    const relay = createServer(async (request, response) => {
      const body = await text(request);
      if (body.includes("dryRun")) dryRuns++;
      const headers = { "content-type": "application/json" };
      const reply = await fetch(node.url, { method: "POST", headers, body }).catch(() => Response.error());
      response.writeHead(reply.status || 502, headers).end(await reply.text());
    });
    await once(relay.listen(0, "127.0.0.1"), "listening");
    const platform = await startTestPlatform(`http://127.0.0.1:${relay.address().port}`);
    onTestFinished(async () => {
      await platform.close();
      relay.close().closeAllConnections();
      await node.stop();
    });
    return { node, platform, dryRuns: () => dryRuns };
  }

  const increment = async (contract, by) => (await contract.functions.increment(by).call()).waitForResult();

  test("read state as of each event's block, through a proxy, and a re-index asks the node nothing", async () => {
    const { Contract, Src14OwnedProxy, Src14OwnedProxyFactory } = await import("fuels");
    const { node, platform, dryRuns } = await startChain(["--db-type", "rocks-db", "--historical-execution"]);
    const factory = await deployWithFuels(node, factoryBuild);
    const target = await deployWithFuels(node, counterBuild);
    const storageSlots = [...Src14OwnedProxy.storageSlots, ...counterBuild.storageSlots];
    const proxy = await deployWithFuels(
      node,
      { abi: Src14OwnedProxy.abi, storageSlots, bytecode: Src14OwnedProxyFactory.bytecode },
      {
        configurableConstants: {
          INITIAL_TARGET: { bits: target.id },
          INITIAL_OWNER: { Initialized: { Address: { bits: target.id } } },
        },
      },
    );
    await (await proxy.contract.functions.initialize_proxy().call()).waitForResult();
    const counter = new Contract(proxy.id, counterBuild.abi, node.wallets[0]);
    for (const by of [5, 7, 30]) await increment(counter, by);

    const bundle = withHandlers(
      makeBundle([
        { name: "counter", abi: counterBuild.abi, ids: [proxy.id], startBlock: proxy.height + 2 },
        { name: "factory", abi: factoryBuild.abi, ids: [] },
      ]),
      TOTAL,
      `const why = (error) => error.message.replace(/ of contract \\w+/, "");
      on._Call({
        async preprocess({ meta, read }) {
          const count = await read.counter(meta.contractId).count();
          // It depends on the first answer, and changes nothing on the chain.
          return [count, await read.counter(meta.contractId).increment(count)];
        },
        handle: ({ prepared }) => console.log(prepared),
      });
      on._Call({
        preprocess: ({ event, read }) => event.result === "42" && Promise.all([
          read.factory("${factory.id}").fee_for("${target.id}"),
          read.counter("${factory.id}").count().catch(why),
          read.counter("${makeId("nothing")}").count().catch(why),
        ]),
        handle: ({ prepared }) => prepared && prepared.forEach((each) => console.log(each)),
      });`,
    );
    await platform.deploy(bundle);
    const lines = [
      "[5n, 10n]",
      "[12n, 24n]",
      "[42n, 84n]",
      `{ pool: "${target.id}", basis_points: 30 }`,
      "count reverted with code 123",
      "count calls a contract that does not exist at that block",
    ];
    expect(await loggedLines(platform)).toEqual(lines);

    const [{ count }] = await platform.sql`select count(*)::int from forc_index.contract_reads`;
    expect(await platform.sql`select contract_reads::int as count from forc_index.namespace_usage`).toEqual([
      { count },
    ]);
    expect(count).toBe(9);
    expect(dryRuns()).toBeGreaterThanOrEqual(count);
    const before = dryRuns();
    await platform.deploy({ ...bundle, identifier: "again" });
    expect(dryRuns()).toBe(before);
    expect(await loggedLines(platform, "again")).toEqual(lines);
  });

  test.for(["--db-type in-memory", "--db-type rocks-db --historical-execution --state-rewind-duration 2s"])(
    "a node with %s gives a clear error, and never today's value",
    async (args) => {
      const { node, platform } = await startChain(args.split(" "));
      const { contract, id, height } = await deployWithFuels(node, counterBuild);
      for (const by of [5, 7]) await increment(contract, by);
      await node.provider.produceBlocks(5);
      const source = `on._Call({
      preprocess: ({ meta, read }) => read.counter(meta.contractId).count().catch(() => 0n),
      handle: ({ prepared }) => console.log(prepared),
    });`;
      await platform.upload(
        withHandlers(makeBundle({ name: "counter", abi: counterBuild.abi, ids: [id] }), TOTAL, source),
      );

      const { problem, indexedHeight } = await failed(platform);
      expect(problem).toContain(`state at block ${height + 1}, which no node of this network keeps`);
      expect(problem).toContain("--historical-execution");
      expect(indexedHeight).toBe(height);
    },
  );

  test("a node on another chain is not believed", async () => {
    const node = await startFuelNode({ args: ["--db-type", "rocks-db", "--historical-execution"] });
    onTestFinished(() => node.stop());
    const { id, height } = await deployWithFuels(node, counterBuild);
    const caller = createContractCaller({ urls: [node.url] });
    for (const contractId of [id, makeId("nothing")]) {
      const call = { contractId, functionName: "count", argumentData: new Uint8Array() };
      await expect(caller.call(call, height, { height, id: makeId("another block") })).rejects.toThrow(
        /on another chain/,
      );
    }
  });
});
