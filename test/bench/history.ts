import { statSync } from "node:fs";
import { parseNodeTransaction } from "@forc-index/chain";
import { expect, onTestFinished, test } from "vitest";
import { encodeHeaders, HEADER_SIZE } from "../../packages/archive/src/block-headers.ts";
import { ChunkWriter } from "../../packages/archive/src/chunk.ts";
import { addHistoryFile } from "../../packages/archive/src/history/write-file.ts";
import { filesIn, makeFolder, serveFolder } from "../history/files.ts";
import { LEDGER, ledger, payment, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";
import { describeCpu, figure, peakMegabytes, report } from "./measure.ts";
import { startService } from "./stage.ts";

const [BLOCKS, FILE_BLOCKS, SEGMENT_BLOCKS, EVENTS] = [60_000_000, 500_000, 10_000, 100_000];
const EVERY = BLOCKS / EVENTS;
const OTHERS = range(1, 999).map((number) => makeId(`other ${number}`));

/** The ledger is active in every 600th block, and each other contract once in each file. */
function activeAt(height) {
  return height % EVERY === 7 ? LEDGER : OTHERS[(height % FILE_BLOCKS) / 500 - 1];
}
const blockAt = (height) => makeBlock(height, activeAt(height) ? [payment(height, activeAt(height))] : []);

/** What the export would make, without the 60 million blocks: headers take their room, but hold no real ids. */
function segmentAt(from) {
  const to = from + SEGMENT_BLOCKS - 1;
  const writers = new Map();
  for (let height = from; height <= to; height++) {
    const contractId = (height % EVERY === 7 || height % 500 === 0) && activeAt(height);
    if (!contractId) continue;
    const { header, transactions } = blockAt(height);
    const transaction = parseNodeTransaction(transactions[0], 0);
    if (!writers.has(contractId)) writers.set(contractId, new ChunkWriter(height));
    writers
      .get(contractId)
      .add(height, Number(BigInt(header.time) - 2n ** 62n - 10n), transaction, transaction.receipts);
  }
  return {
    from,
    to,
    lastBlockId: blockAt(to).id,
    headers: Buffer.concat([encodeHeaders([]), Buffer.alloc(HEADER_SIZE * SEGMENT_BLOCKS)]),
    chunks: [...writers].map(([contractId, each]) => ({
      contractId,
      firstBlock: each.firstBlock,
      size: each.size,
      data: each.compress(),
    })),
  };
}

test("history: one contract of 1,000, from files of 60 million blocks on a slow host", async () => {
  const folder = makeFolder(onTestFinished);
  let [manifest, ownBytes] = [{ chainId: "0", files: [] }, 0];
  for (let from = 0; from < BLOCKS; from += FILE_BLOCKS) {
    const segments = range(0, FILE_BLOCKS / SEGMENT_BLOCKS - 1).map((place) =>
      segmentAt(from + place * SEGMENT_BLOCKS),
    );
    for (const { contractId, data } of segments.flatMap(({ chunks }) => chunks))
      ownBytes += contractId === LEDGER ? data.length : 0;
    manifest = await addHistoryFile(folder, manifest, segments);
  }
  const host = await serveFolder(folder, { delayMs: 50 });
  onTestFinished(host.close);
  const node = await startNode({ blocks: blockAt, height: BLOCKS - 1 });
  const service = await startService(node.url, undefined, ["--history", host.url]);

  const run = await service.timeDeploy(makeBundle(ledger()));
  const sum = BigInt(EVENTS) * 7n + (BigInt(EVERY) * BigInt(EVENTS) * BigInt(EVENTS - 1)) / 2n;
  expect(await service.sql`select count(*)::int, sum(amount)::text from "acme.app"."Paid"`).toEqual([
    { count: EVENTS, sum: String(sum) },
  ]);
  const megabytes = (bytes) => `${figure(bytes / 2 ** 20)} MB`;
  const allBytes = filesIn(folder).reduce((total, path) => total + statSync(path).size, 0);
  report("100,000 events over 60 million blocks, from history files", describeCpu(run));
  report(
    "  Read",
    `${megabytes(host.sent.bytes)} of ${megabytes(allBytes)} in ${host.sent.requests} requests; its own chunks are ${megabytes(ownBytes)}`,
  );
  report("  Peak memory", `${figure(peakMegabytes(service.pid))} MB; ${node.served.size} blocks came from the node`);
  await service.stop();
});
