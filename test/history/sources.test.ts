import { afterAll, expect, onTestFinished, test } from "vitest";
import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { startHyperFuelStandIn } from "../replay/hyperfuel-stand-in.ts";
import { makeBlock, makeChain, makeId } from "../replay/index.ts";
import { startRpcStandIn } from "../replay/rpc-stand-in.ts";
import { sealChain } from "../replay/seal-chain.ts";
import { runCli } from "../support/cli.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { exportChain, makeFolder } from "./files.ts";

const HEIGHT = 900;
const paidAt = (from, to = HEIGHT) => range(from, to).filter((height) => height % 30 === 0);
const blocks = sealChain(
  makeChain(range(1, HEIGHT).map((height) => (height % 30 ? [] : [payment(1, makeId("other")), payment(height)]))),
);
const files = await exportChain(makeFolder(afterAll), { blocks }, 299);

async function closing(starting) {
  const standIn = await starting;
  onTestFinished(() => standIn.close());
  return standIn;
}

const live = async (platform) => (await platform.deployments("acme/app"))[0];
const logOf = async (platform) =>
  (await platform.request("GET", "/indexers/acme/app/logs")).body.lines.map(({ message }) => message);

test("history comes from files, then HyperFuel, then the node over gRPC, each for what the one before lacks", async () => {
  const hyperFuel = await closing(startHyperFuelStandIn({ blocks: blocks.slice(0, 600) }));
  const rpc = await closing(startRpcStandIn({ blocks }));
  const sources = { historyPlace: files, hyperFuelUrl: hyperFuel.url, rpcUrl: rpc.url };
  const { node, platform } = await startService(blocks, { worker: { sources } });
  await platform.deploy(makeBundle(ledger()));
  expect(await amountsOf(platform)).toEqual(paidAt(1));
  expect((await logOf(platform)).filter((line) => line.startsWith("From block"))).toEqual([
    "From block 0, history comes from history files.",
    "From block 300, history comes from HyperFuel.",
    "From block 600, history comes from the node.",
  ]);
  expect([hyperFuel.sent.receipts, Math.min(...rpc.served), rpc.served.size]).toEqual([10 * 5, 600, 301]);
  expect(node.served.size, "samples of the files").toBeLessThan(3);
});

test("a slow node is not turned to while HyperFuel's rate limit is waited out", async () => {
  const times = [];
  const tamper = (_tables, request) => (times.push(Date.now()) && request === 2 ? 429 : undefined);
  const hyperFuel = await closing(
    startHyperFuelStandIn({ blocks, pageBlocks: 300, tamper, errorHeaders: { "x-ratelimit-reset": "1" } }),
  );
  const { node, platform } = await startService(blocks, { worker: { sources: { hyperFuelUrl: hyperFuel.url } } });
  await platform.deploy(makeBundle(ledger()));
  expect(await amountsOf(platform)).toEqual(paidAt(1));
  expect(times[3] - times[2]).toBeGreaterThanOrEqual(1000);
  expect(Math.min(...node.served.keys())).toBe(HEIGHT - 100);
});

test("a node that is restarted from a snapshot is followed on, and the status says which blocks nobody has", async () => {
  const { node, platform } = await startService({ blocks, height: 200 });
  await platform.deploy(makeBundle(ledger({ startBlock: 150 })));
  node.setFirstHeight(850);
  node.setHeight(HEIGHT);

  const missing = /No source has blocks 201 to [\d,]+: the node was started from a snapshot/;
  await eventually(async () =>
    expect(await live(platform)).toMatchObject({
      status: "STALLED",
      indexedHeight: 200,
      chainHeight: HEIGHT,
      problem: expect.stringMatching(missing),
    }),
  );
  await platform.deploy(makeBundle(ledger({ startBlock: 850 }), { identifier: "recent" }));
  expect(await amountsOf(platform, "acme/recent")).toEqual(paidAt(850));
  const { warnings } = await platform.upload(makeBundle(ledger({ startBlock: 800 }), { identifier: "early" }));
  expect(warnings).toEqual([expect.stringMatching(/No source has blocks 800 to 849: .* set start_block = 850/)]);
  expect(await platform.sql`select from forc_index.chains`).toHaveLength(1);
});

test("what such a node lacks comes from the other sources, also for handlers", async () => {
  const hyperFuel = await closing(startHyperFuelStandIn({ blocks }));
  const { platform } = await startService(
    { blocks, firstHeight: 860 },
    { worker: { sources: { hyperFuelUrl: hyperFuel.url } } },
  );
  await platform.deploy(withHandlers(makeBundle(ledger({ startBlock: 5 })), TOTAL, ADD_TO_TOTAL));
  expect(await amountsOf(platform)).toEqual(paidAt(5));
});

test("a deploy that will take over an hour says so at once, and `status` has the source and the time left", async () => {
  const { node, platform } = await startService({ blocks: (height) => makeBlock(height), height: 60_000_000 });
  node.setFaults(({ range }) => range && range.to < 59_000_000 && { kind: "hang" });
  await eventually(async () =>
    expect(await platform.sql`select from forc_index.networks where sources is not null`).toHaveLength(1),
  );

  // 60 million blocks at the 80 a second that a local node is taken to give.
  const { warnings } = await platform.upload(makeBundle(ledger()));
  expect(warnings).toEqual([
    expect.stringMatching(
      /^Its history will take about 9 days, .* start_block .* --history or --hyperfuel.* --fuel-rpc/,
    ),
  ]);
  await eventually(async () => expect(await live(platform)).toMatchObject({ source: "GraphQL", secondsLeft: 749_999 }));
  const { stdout } = await runCli(["status", "acme/app", "--url", platform.url, "--token", platform.token]);
  expect(stdout).toMatch(/History\s+from the node, over GraphQL, about 8d 16h left/);

  const recent = await platform.deploy(makeBundle(ledger({ startBlock: 59_999_950 }), { identifier: "recent" }));
  expect([recent.warnings, recent.live.source]).toEqual([undefined, null]);
  expect(await platform.sql`select distinct tableoid::regclass::text as name from forc_index.archive_segments`).toEqual(
    [{ name: "forc_index.archive_segments_14" }],
  );
});
