import { cpSync, rmSync } from "node:fs";
import { readArchivedRanges } from "@forc-index/archive";
import { pruneArchive } from "@forc-index/registry";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { entityRows, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { encode, failing, range, succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeChain, makeId, revertReceipt, transferReceipt } from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";
import { makeBundle } from "../support/service-client.ts";
import { exportChain, filesIn, makeFolder, serveFolder } from "./files.ts";

const description = { structs: { Made: { child: "b256" }, Paid: { amount: "u64" } }, logs: ["Made", "Paid"] };
const abi = buildAbi(description);
const [A, B, FACTORY, CHILD] = ["a", "b", "factory", "child"].map(makeId);
const paid = (id, amount) => logDataReceipt({ id, logId: logIdOf(description, "Paid"), data: encode(amount) });
const made = logDataReceipt({ id: FACTORY, logId: logIdOf(description, "Made"), data: CHILD });

/** The tip's loop takes the last 100 blocks whole, whatever the files have. */
const [HEIGHT, BORDER] = [700, 600];
const every = (step, first = 1) => range(first, HEIGHT).filter((height) => height % step === 0);
const blocks = makeChain(
  range(1, HEIGHT).map((height) => [
    ...(height % 10 === 0 ? [succeeding(paid(A, height), transferReceipt({ id: A, to: B, amount: height }))] : []),
    ...(height % 25 === 0 ? [succeeding(paid(B, height), paid(CHILD, height), ...(height === 250 ? [made] : []))] : []),
    ...(height % 111 === 0 ? [failing(paid(A, 0), revertReceipt({ id: B, code: height }))] : []),
  ]),
);
const files = await exportChain(makeFolder(afterAll), { blocks }, 199, 399, 650);

const bundleOf = (identifier, ids, more) => makeBundle({ abi, ids, ...more }, { identifier });
const amountsOf = async (platform, identifier) =>
  (await platform.rows(`acme/${identifier}`, "Paid", "amount")).map(({ amount }) => Number(amount));
const historyFromNode = (node) => [...node.served.keys()].filter((height) => height < BORDER);

async function start(place, worker) {
  const problems = [];
  const sources = { historyPlace: place, onProblem: (cause) => problems.push(cause) };
  return { problems, ...(await startService(blocks, { worker: { sources, ...worker } })) };
}

test("a contract's past costs only its own bytes, and a second tenant's is fetched for it in turn", async () => {
  const host = await serveFolder(files);
  onTestFinished(host.close);
  const { node, platform, problems } = await start(host.url);

  await platform.deploy(bundleOf("a", [A], { startBlock: 15 }));
  expect(await amountsOf(platform, "a")).toEqual(every(10, 15));
  expect(await readArchivedRanges(platform.sql, 1)).toEqual([{ from: BORDER, to: HEIGHT }]);
  expect(await platform.sql`select from forc_index.archive_contract_chunks group by contract_id`).toHaveLength(1);

  // The archive has some of these blocks for one of its contracts, which says nothing of the other.
  await platform.deploy(bundleOf("both", [A, B]));
  expect(await amountsOf(platform, "both")).toEqual([...every(10), ...every(25)].sort((a, b) => a - b));
  expect(historyFromNode(node).length, "only samples").toBeLessThan(20);

  const { requests } = host.sent;
  await platform.deploy(bundleOf("b", [B]));
  expect([await amountsOf(platform, "b"), host.sent.requests, problems]).toEqual([every(25), requests, []]);
});

const SUM = `on.Paid(({ event, meta }) => {
  const total = Total.getOrCreate(meta.contractId, { sum: 0n, count: 0 });
  Total.save({ ...total, sum: total.sum + event.amount, count: total.count + 1 });
});`;
const factory = makeBundle(
  [
    { name: "factory", abi, ids: [FACTORY] },
    { name: "pool", abi, ids: [] },
  ],
  { identifier: "factory" },
);
const kinds = [
  bundleOf("both", [A, B]),
  withHandlers(
    factory,
    TOTAL,
    `onInit(() => Total.save({ id: "init", sum: 1n, count: 0 }));
    on.Made(({ event }) => contracts.pool.register(event.child)); ${SUM}`,
  ),
  withHandlers(
    bundleOf("blocks", [A], { startBlock: 300 }),
    TOTAL,
    `onBlock(() => { const all = Total.getOrCreate("blocks", { sum: 0n, count: 0 }); Total.save({ ...all, count: all.count + 1 }); });`,
  ),
  bundleOf("all", "*"),
];

async function digestsOf(platform) {
  const digests = [];
  for (const bundle of kinds) {
    await platform.deploy(bundle);
    digests.push(
      (await platform.query(`acme/${bundle.identifier}`, `{ _meta { digest(block: ${HEIGHT}) } }`))._meta.digest,
    );
  }
  return digests;
}

test('a factory\'s late child, block handlers and "*" get the same rows from files, also damaged ones, as from the node', async () => {
  const expected = await digestsOf((await startService(blocks)).platform);

  const { node, platform } = await start(files, { sliceBytes: 2000 });
  expect(await digestsOf(platform)).toEqual(expected);
  expect(await amountsOf(platform, "factory")).toEqual(every(25, 250));
  expect(await entityRows(platform, "Total", "count::int", "acme.blocks")).toEqual([{ count: HEIGHT - 299 }]);
  expect(historyFromNode(node).length, "only samples, and first blocks").toBeLessThan(30);

  const damaged = makeFolder(onTestFinished);
  cpSync(files, damaged, { recursive: true });
  rmSync(filesIn(damaged)[1]);
  const mixed = await start(damaged);
  expect(await digestsOf(mixed.platform)).toEqual(expected);
  expect(mixed.problems).toEqual([expect.stringContaining("has no blocks-0000000200-0000000399.bin")]);
  expect(historyFromNode(mixed.node)).toEqual(expect.arrayContaining(range(200, 399)));
});

test("a contract's history that was pruned is fetched again", async () => {
  const { platform } = await start(files);
  await platform.deploy(bundleOf("a", [A]));
  await platform.restartWorker(() => pruneArchive(platform.sql, 10));
  expect(await platform.sql`select from forc_index.archive_contract_chunks`).toEqual([]);

  await platform.deploy(bundleOf("a", [A]), { reindex: true });
  expect(await amountsOf(platform, "a")).toEqual(every(10));
});
