import { type FileHandle, open, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { CompressedSegment } from "../segment.ts";
import {
  encodeIndex,
  encodeRecordHeader,
  fileName,
  HEADERS_ID,
  type HistoryRecord,
  type KeyedFile,
  keyOf,
  MAGIC,
  MANIFEST_NAME,
  RECORD_HEADER_BYTES,
  type Section,
} from "./file-format.ts";
import { type Manifest, printManifest } from "./manifest.ts";

export const DRAFT_ENDING = ".draft";

/** Readers see all of it or none, and so does the next run after a power cut. */
async function writeDurably(path: string, pieces: readonly Buffer[]): Promise<void> {
  const draft = `${path}.${process.pid}${DRAFT_ENDING}`;
  try {
    await withFile(draft, "w", async (file) => {
      await writeFile(file, gather(pieces));
      await file.sync();
    });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  await withFile(dirname(path), "r", (folder) => folder.sync());
}

async function withFile(path: string, flags: string, work: (file: FileHandle) => Promise<void>): Promise<void> {
  const file = await open(path, flags);
  await work(file).finally(() => file.close());
}

/** Most records are tiny, and a write for each would be most of the work. */
function* gather(pieces: readonly Buffer[]): Generator<Buffer> {
  for (let start = 0; start < pieces.length; start += 64) yield Buffer.concat(pieces.slice(start, start + 64));
}

/** Adds a file of consecutive segments to a folder, and then to its manifest, which it gives. */
export async function addHistoryFile(
  folder: string,
  { chainId, files }: Manifest,
  segments: readonly CompressedSegment[],
): Promise<Manifest> {
  const [first, last] = [segments[0], segments.at(-1)];
  if (!first || !last) throw new Error("A history file needs a block.");
  const byContract = new Map<string, HistoryRecord[]>();
  for (const { from, to, headers, chunks } of segments) {
    for (const { contractId, ...chunk } of [
      ...chunks,
      { contractId: HEADERS_ID, firstBlock: from, size: 0, data: headers },
    ]) {
      const record = { ...chunk, segmentEnd: to };
      byContract.get(contractId)?.push(record) ?? byContract.set(contractId, [record]);
    }
  }

  const range = { from: first.from, to: last.to, lastBlockId: last.lastBlockId };
  const key = keyOf(files.at(-1)?.key ?? chainId, range);
  const pieces: Buffer[] = [MAGIC];
  const sections = new Map<string, Section>();
  let end = MAGIC.length;
  for (const contractId of [...byContract.keys()].sort()) {
    const offset = end;
    for (const record of byContract.get(contractId) ?? []) {
      pieces.push(encodeRecordHeader(key, contractId, end, record), record.data);
      end += RECORD_HEADER_BYTES + record.data.length;
    }
    sections.set(contractId, { offset, length: end - offset });
  }
  const index = encodeIndex(key, end, sections);
  const file: KeyedFile = { ...range, indexOffset: end, indexPages: index.length, key };

  await writeDurably(join(folder, fileName(file)), pieces.concat(index));
  const manifest = { chainId, files: [...files, file] };
  await writeDurably(join(folder, MANIFEST_NAME), [Buffer.from(printManifest(manifest))]);
  return manifest;
}
