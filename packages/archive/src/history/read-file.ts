import type { Block, BlockRange } from "@forc-index/chain";
import { decodeHeaders } from "../block-headers.ts";
import { mergeChunks, toBlocks } from "../merge-chunks.ts";
import {
  damaged,
  decodePage,
  decodeRecords,
  fileName,
  fileSize,
  HEADERS_ID,
  type HistoryRecord,
  type KeyedFile,
  PAGE_BYTES,
  type Section,
} from "./file-format.ts";
import type { HistoryPlace } from "./place.ts";

/** Many sections are started at once, and then only one is read on. */
const [FIRST_READ_BYTES, READ_BYTES] = [256 * 1024, 4 << 20];

export async function readPage(
  place: HistoryPlace,
  file: KeyedFile,
  number: number,
  signal: AbortSignal,
): Promise<Map<string, Section>> {
  const range = { offset: file.indexOffset + number * PAGE_BYTES, length: PAGE_BYTES };
  return decodePage(file, number, await place.readRange(fileName(file), range, signal));
}

/** A contract's records, in order and some at a time. */
export async function* readSection(
  place: HistoryPlace,
  file: KeyedFile,
  contractId: string,
  section: Section,
  signal: AbortSignal,
): AsyncGenerator<HistoryRecord[]> {
  const end = section.offset + section.length;
  let rest: Buffer = Buffer.alloc(0);
  for (let offset = section.offset; offset < end; ) {
    const length = Math.min(end - offset, offset === section.offset ? FIRST_READ_BYTES : READ_BYTES);
    const bytes = Buffer.concat([rest, await place.readRange(fileName(file), { offset, length }, signal)]);
    const { records, used } = decodeRecords(file, contractId, offset - rest.length, bytes);
    rest = bytes.subarray(used);
    offset += length;
    if (offset === end && rest.length > 0) throw damaged(file);
    yield records;
  }
}

interface StoredSegment extends BlockRange {
  readonly headers: Buffer;
  readonly chunks: readonly HistoryRecord[];
}

/** All of a file, put back in order of block. */
export async function readSegments(
  place: HistoryPlace,
  file: KeyedFile,
  signal: AbortSignal,
): Promise<StoredSegment[]> {
  const bytes = await place.readRange(fileName(file), { offset: 0, length: fileSize(file) }, signal);
  const chunks = new Map<number, HistoryRecord[]>();
  let headers: HistoryRecord[] = [];
  for (let number = 0; number < file.indexPages; number++) {
    const start = file.indexOffset + number * PAGE_BYTES;
    for (const [id, { offset, length }] of decodePage(file, number, bytes.subarray(start, start + PAGE_BYTES))) {
      const { records, used } = decodeRecords(file, id, offset, bytes.subarray(offset, offset + length));
      if (used < length) throw damaged(file);
      if (id === HEADERS_ID) headers = records;
      else
        for (const record of records)
          chunks.get(record.segmentEnd)?.push(record) ?? chunks.set(record.segmentEnd, [record]);
    }
  }
  if (headers[0]?.firstBlock !== file.from || headers.at(-1)?.segmentEnd !== file.to) throw damaged(file);
  return headers.map(({ firstBlock: from, segmentEnd: to, data }) => ({
    from,
    to,
    headers: data,
    chunks: chunks.get(to) ?? [],
  }));
}

export function blocksOf({ from, headers, chunks }: StoredSegment, range: BlockRange): Block[] {
  const wanted = decodeHeaders(headers, from).filter(({ height }) => height >= range.from && height <= range.to);
  return toBlocks(wanted, mergeChunks(chunks, range));
}
