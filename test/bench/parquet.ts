import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { parseNodeTransaction } from "@forc-index/chain";
import { expect, onTestFinished, test } from "vitest";
import { fileReceipts } from "../../packages/archive/src/filing.ts";
import { pageOf } from "../../packages/archive/src/history/file-format.ts";
import { openHistoryPlace } from "../../packages/archive/src/history/place.ts";
import { readPage, readSection } from "../../packages/archive/src/history/read-file.ts";
import { addHistoryFile } from "../../packages/archive/src/history/write-file.ts";
import { mergeChunks } from "../../packages/archive/src/merge-chunks.ts";
import { SEGMENT_BYTES, Segment } from "../../packages/archive/src/segment.ts";
import { filesIn, makeFolder } from "../history/files.ts";
import { range } from "../indexing/ledger.ts";
import { figure, median, report, timed } from "./measure.ts";
import { POOLS, workloadBlock } from "./workload.ts";

const BLOCKS = 1000;
const ROW_GROUP = 10_000;
const WANTED = POOLS[99];
const signal = new AbortController().signal;

const HASHES = ["owner", "id", "contractId", "to", "assetId"];
const WORDS = ["amount", "logId", "value", "code", "result", "gasUsed"];
const COLUMNS = {
  ...Object.fromEntries([...HASHES, "data", "argumentData"].map((name) => [name, "BYTE_ARRAY"])),
  ...Object.fromEntries(WORDS.map((name) => [name, "INT64"])),
  ...Object.fromEntries(["height", "time", "place", "index"].map((name) => [name, "INT32"])),
  type: "STRING",
  functionName: "STRING",
  succeeded: "BOOLEAN",
};

async function writeChunks(blocks, folder) {
  const segments = [new Segment()];
  for (const block of blocks) {
    if (segments.at(-1).size >= SEGMENT_BYTES) segments.push(new Segment());
    segments.at(-1).add(block);
  }
  return (
    await addHistoryFile(
      folder,
      { chainId: "0", files: [] },
      segments.map((segment) => segment.compress()),
    )
  ).files[0];
}

async function readChunks(folder, file) {
  const place = openHistoryPlace(folder);
  let [bytes, receipts] = [0, 0];
  const counting = {
    readRange(name, part) {
      bytes += part.length;
      return place.readRange(name, part, signal);
    },
  };
  const section = (await readPage(counting, file, pageOf(file.key, WANTED, file.indexPages), signal)).get(WANTED);
  for await (const records of readSection(counting, file, WANTED, section, signal)) {
    for (const transaction of mergeChunks(records, file)) receipts += transaction.receipts.length;
  }
  return { bytes, receipts };
}

/** A row for each receipt under each contract that it concerns, by contract, with the same compression as ours. */
async function writeParquet(blocks) {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const byOwner = new Map();
  for (const { height, time, transactions } of blocks) {
    for (const { id, index: place, succeeded, ...rest } of transactions) {
      for (const [owner, receipts] of fileReceipts(rest)) {
        if (!byOwner.has(owner)) byOwner.set(owner, []);
        for (const receipt of receipts)
          byOwner.get(owner).push({ owner, height, time, id, place, succeeded, ...receipt });
      }
    }
  }
  const rows = [...byOwner.keys()].sort().flatMap((owner) => byOwner.get(owner));
  const cell = (name, value) =>
    HASHES.includes(name)
      ? Buffer.from(value.slice(2), "hex")
      : WORDS.includes(name)
        ? BigInt.asIntN(64, BigInt(value))
        : value;
  const columnData = Object.entries(COLUMNS).map(([name, type]) => ({
    name,
    type,
    data: rows.map((row) => (row[name] == null ? null : cell(name, row[name]))),
  }));
  const compressors = { GZIP: (bytes) => gzipSync(bytes, { level: 1 }) };
  const file = parquetWriteBuffer({ columnData, codec: "GZIP", compressors, rowGroupSize: ROW_GROUP });
  const rowStart = rows.findIndex(({ owner }) => owner === WANTED);
  return { file, rowStart, rowEnd: rowStart + byOwner.get(WANTED).length };
}

/** It is told which rows it wants, and leaves their values as Parquet has them. */
async function readParquet({ file: whole, rowStart, rowEnd }) {
  const { parquetMetadataAsync, parquetReadObjects } = await import("hyparquet");
  let bytes = 0;
  const file = {
    byteLength: whole.byteLength,
    slice(start, end = whole.byteLength) {
      bytes += end - start;
      return whole.slice(start, end);
    },
  };
  const metadata = await parquetMetadataAsync(file, { initialFetchSize: 8 });
  const rows = await parquetReadObjects({
    file,
    metadata,
    rowStart,
    rowEnd,
    utf8: false,
    compressors: { GZIP: (given) => gunzipSync(given) },
  });
  return { bytes, receipts: rows.length };
}

async function timeReading(read) {
  const runs = [];
  for (const _ of range(1, 7)) runs.push(await timed(read));
  return { ...runs[0].result, ms: 1000 * median(runs.map(({ seconds }) => seconds)) };
}

test("parquet: against our history files", async () => {
  const blocks = range(1, BLOCKS).map((height) => {
    const { id, transactions } = workloadBlock(height);
    return {
      height,
      id,
      time: height,
      transactions: transactions.slice(0, -1).map((json, index) => parseNodeTransaction(json, index)),
    };
  });
  const folder = makeFolder(onTestFinished);
  const [ours, theirs] = [await timed(() => writeChunks(blocks, folder)), await timed(() => writeParquet(blocks))];
  const [ourRead, theirRead] = [
    await timeReading(() => readChunks(folder, ours.result)),
    await timeReading(() => readParquet(theirs.result)),
  ];
  expect(theirRead.receipts).toBe(ourRead.receipts);

  const compare = (measure, parquet, chunks, unit) =>
    report(measure, `${figure(parquet / chunks)}× (${figure(parquet)} and ${figure(chunks)} ${unit})`);
  compare(
    "Parquet's size against our file's",
    theirs.result.file.byteLength / 1e6,
    readFileSync(filesIn(folder)[0]).length / 1e6,
    "MB",
  );
  compare("  Time to write", theirs.seconds, ours.seconds, "s");
  compare("  Bytes read for a contract with 1% of the transactions", theirRead.bytes / 1e3, ourRead.bytes / 1e3, "kB");
  compare("  Time to read it", theirRead.ms, ourRead.ms, "ms");
});
