import { appendSegments, type PackedSegment, SEGMENT_BYTES, Segment } from "@forc-index/archive";
import type { Block } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";

/** Blocks wait no longer than this for their segment to fill. */
const SEGMENT_MS = 1000;
/** While Postgres takes some segments, this many more may be packed. Blocks that waited instead would burden the collector. */
const MAX_WAITING_SEGMENTS = 4;

export interface ArchiveTarget {
  readonly sql: Sql;
  readonly chain: number;
  /** Is given the bytes, before they were compressed. */
  readonly onWritten: (bytes: number) => void;
}

/** Archives consecutive blocks, and gives how many. Nothing is still being written when it returns or throws. */
export async function archiveBlocks(
  pages: AsyncIterable<readonly Block[]>,
  { sql, chain, onWritten }: ArchiveTarget,
): Promise<number> {
  const waiting: PackedSegment[] = [];
  let writing = Promise.resolve();
  let hasFailed = false;
  async function writeWaiting(): Promise<void> {
    if (waiting.length === 0) return;
    const segments = waiting.splice(0);
    await appendSegments(sql, chain, segments);
    onWritten(segments.reduce((sum, { size }) => sum + size, 0));
  }

  let segment = new Segment();
  let opened = Date.now();
  async function closeSegment(): Promise<void> {
    if (hasFailed || waiting.length >= MAX_WAITING_SEGMENTS) await writing;
    waiting.push(segment.pack(chain));
    writing = writing.then(writeWaiting);
    writing.catch(() => {
      hasFailed = true;
    });
    segment = new Segment();
    opened = Date.now();
  }

  let count = 0;
  try {
    for await (const blocks of pages) {
      count += blocks.length;
      for (const block of blocks) {
        segment.add(block);
        if (segment.size >= SEGMENT_BYTES || (block === blocks.at(-1) && Date.now() - opened > SEGMENT_MS))
          await closeSegment();
      }
    }
    if (segment.size > 0) await closeSegment();
  } finally {
    await writing;
  }
  return count;
}
