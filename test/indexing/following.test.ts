import { expect, onTestFinished, test } from "vitest";
import { makeBlock, makeChain, makeId } from "../replay/index.ts";
import { startTestPlatform } from "../support/platform.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { amountsOf, ledger, payment, range } from "./ledger.ts";
import { startNode, startService } from "./start-service.ts";

/** Block N pays N. */
const paying = (height, salt = "") =>
  makeChain(
    range(1, height).map((amount) => [payment(amount)]),
    { salt },
  );
const statusOf = async (platform, name = "acme/app") => (await platform.deployments(name))[0];
const reaches = (platform, expected) =>
  eventually(async () => expect(await statusOf(platform)).toMatchObject(expected));

test("ten indexers over one range cost each block once, and an eleventh for another contract costs none", async () => {
  const contracts = range(0, 10).map((number) => makeId(`contract ${number}`));
  const { node, platform } = await startService(
    makeChain(range(1, 330).map((amount) => [payment(amount, contracts[amount % 11])])),
  );
  const deploy = (number) =>
    platform.deploy(makeBundle(ledger({ ids: [contracts[number]] }), { namespace: `team${number}` }));

  await Promise.all(range(0, 9).map(deploy));
  expect([...node.served].sort(([a], [b]) => a - b)).toEqual(range(0, 330).map((height) => [height, 1]));

  node.served.clear();
  await deploy(10);
  expect(node.served.size).toBe(0);
  for (const number of range(0, 10)) {
    expect(await amountsOf(platform, `team${number}/app`)).toEqual(
      range(1, 330).filter((amount) => amount % 11 === number),
    );
  }
});

test.each([0, 1, 8000])("from start_block %i, with a restart, no block is missed or read twice", async (startBlock) => {
  const blocks = (height) => makeBlock(height, height === 0 ? [] : [payment(height)]);
  const { node, platform } = await startService({ blocks, height: startBlock + 150 });
  await platform.deploy(makeBundle(ledger({ startBlock })));

  await platform.restartWorker(() => node.setHeight(startBlock + 400));
  await platform.caughtUp("acme/app", startBlock + 400);

  expect(await amountsOf(platform)).toEqual(range(Math.max(1, startBlock), startBlock + 400));
  expect([...node.served].sort(([a], [b]) => a - b)).toEqual(
    range(startBlock, startBlock + 400).map((height) => [height, 1]),
  );
});

test("end_block is included, and nothing after it is fetched", async () => {
  const { node, platform } = await startService(paying(30));
  const { live } = await platform.deploy(makeBundle(ledger({ startBlock: 5, endBlock: 12 })));

  expect(live).toMatchObject({ status: "COMPLETED", indexedHeight: 12, chainHeight: 30, rows: { Paid: 8, _Call: 8 } });
  expect(await amountsOf(platform)).toEqual(range(5, 12));
  expect(Math.max(...node.served.keys())).toBe(12);
});

test("the tip keeps moving while someone's history is stuck", async () => {
  const { node, platform } = await startService(paying(500));
  await platform.deploy(makeBundle(ledger({ startBlock: 499 })));
  node.setFaults((request) => request.range?.to < 300 && { kind: "slow", ms: 1000 });
  await platform.upload(makeBundle(ledger(), { namespace: "latecomer" }));

  node.append([makeBlock(501, [payment(501)])]);
  await platform.caughtUp("acme/app", 501);

  expect(await amountsOf(platform)).toEqual([499, 500, 501]);
  expect(await statusOf(platform, "latecomer/app")).toMatchObject({ caughtUp: false });
  node.setFaults(null);
  await platform.caughtUp("latecomer/app", 501);
  expect(await amountsOf(platform, "latecomer/app")).toEqual(range(1, 501));
});

test.each([
  ["anything", () => ({ kind: "hang" })],
  ["blocks", (request) => request.range && { kind: "hang" }],
])("a node that never answers for %s is STALLED with the cause, and recovers without help", async (_, faults) => {
  const { node, platform } = await startService(paying(3), { worker: { source: { timeoutMs: 300 } } });
  await platform.deploy(makeBundle(ledger()));

  node.setFaults(faults);
  node.append([makeBlock(4, [payment(4)])]);
  await reaches(platform, { status: "STALLED", problem: expect.stringMatching(/answer|time/i) });

  node.setFaults(null);
  await reaches(platform, { status: "LIVE", problem: null, indexedHeight: 4 });
  expect(await amountsOf(platform)).toEqual([1, 2, 3, 4]);
});

test.each([
  ["shorter", 2],
  ["longer", 9],
])("a reset to a %s chain is noticed, mixes no rows, and --reindex starts afresh", async (_, height) => {
  const { node, platform } = await startService(paying(5));
  await platform.deploy(makeBundle(ledger()));

  node.reset(
    makeChain(
      range(101, 100 + height).map((amount) => [payment(amount)]),
      { salt: "second" },
    ),
  );
  await reaches(platform, { status: "FAILED", problem: expect.stringMatching(/was reset.*--reindex/) });
  expect(await amountsOf(platform)).toEqual(range(1, 5));

  await platform.deploy(makeBundle(ledger()), { reindex: true });
  expect(await amountsOf(platform)).toEqual(range(101, 100 + height));
});

test("a URL that served the wrong chain for a while costs nobody their rows", async () => {
  const { node, platform } = await startService(paying(5));
  await platform.deploy(makeBundle(ledger()));
  const wrong = await startNode({ blocks: paying(8, "other"), chainId: 9889 });

  await platform.restartWorker(null, wrong.url);
  await reaches(platform, { status: "FAILED" });
  await platform.restartWorker(() => node.append([makeBlock(6, [payment(6)])]));

  await reaches(platform, { status: "LIVE", indexedHeight: 6 });
  expect(await amountsOf(platform)).toEqual(range(1, 6));
});

test("one service follows several networks, and a bundle finds its own", async () => {
  const local = await startNode(paying(2));
  const mainnet = await startNode({ blocks: paying(4, "mainnet"), chainId: 9889 });
  const platform = await startTestPlatform({ local: local.url, mainnet: mainnet.url });
  onTestFinished(() => platform.close());
  const deploy = async (identifier, settings) => {
    const { live } = await platform.deploy(makeBundle(ledger(), { identifier, ...settings }));
    return [live.network, await amountsOf(platform, `acme/${identifier}`)];
  };

  expect(await deploy("first")).toEqual(["local", [1, 2]]);
  expect(await deploy("named", { network: "mainnet" })).toEqual(["mainnet", [1, 2, 3, 4]]);
  expect(await deploy("found", { deployedOn: { chainId: "9889" } })).toEqual(["mainnet", [1, 2, 3, 4]]);
  await expect(deploy("lost", { network: "testnet" })).rejects.toThrow("one of: local, mainnet");
  await expect(deploy("lost", { deployedOn: { chainId: "5" } })).rejects.toThrow("chain 5");
});
