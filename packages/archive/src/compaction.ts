import type { BlockRange } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { toBlocks } from "./merge-chunks.ts";
import { readBlockHeaders, readTransactions } from "./reading.ts";
import { insertSegments, lockArchive, Segment } from "./segment.ts";

/** Less than a full segment, since the tip waits while one is being made. */
const MERGED_BYTES = 1 << 20;
/** Fewer neighbours than this are left alone, unless together they are that large. */
const WORTH_MERGING = 64;
const SMALL_SEGMENT_BYTES = MERGED_BYTES / 8;
const SEGMENTS_PER_LOOK = 4096;

interface StoredSegment extends BlockRange {
  readonly chain: number;
  readonly size: number;
}

function findRuns(segments: readonly StoredSegment[]): StoredSegment[] {
  const runs: (StoredSegment & { count: number })[] = [];
  for (const segment of segments) {
    const run = runs.at(-1);
    if (run?.chain === segment.chain && run.to + 1 === segment.from && run.size < MERGED_BYTES) {
      runs[runs.length - 1] = { ...run, to: segment.to, size: run.size + segment.size, count: run.count + 1 };
    } else runs.push({ ...segment, count: 1 });
  }
  return runs.filter((run) => run.count >= WORTH_MERGING || run.size >= MERGED_BYTES);
}

async function merge(sql: Sql, run: StoredSegment): Promise<void> {
  const { chain, from, to } = run;
  const headers = await readBlockHeaders(sql, chain, run);
  const segment = new Segment();
  for (const block of toBlocks(headers, await readTransactions(sql, chain, "*", run))) segment.add(block);
  const packed = segment.pack(chain);

  await sql.begin(async (transaction) => {
    await lockArchive(transaction, chain);
    const [span] = await transaction<{ first: number | null; last: number | null; blocks: string | null }[]>`
      select min(from_block) as first, max(to_block) as last, sum(to_block - from_block + 1) as blocks
      from forc_index.archive_segments where chain = ${chain} and to_block between ${from} and ${to}`;
    // Another worker has merged across the run's ends since we looked.
    if (span?.first !== packed.from || span.last !== packed.to || Number(span.blocks) !== headers.length) return;
    await transaction`delete from forc_index.archive_chunks where chain = ${chain} and segment_end between ${from} and ${to}`;
    await transaction`delete from forc_index.archive_segments where chain = ${chain} and to_block between ${from} and ${to}`;
    await insertSegments(transaction, chain, [packed]);
  });
}

/** At the tip each block is a segment of its own, which compresses badly and reads slowly. This merges them. */
export async function compactArchive(sql: Sql): Promise<void> {
  const small = await sql<StoredSegment[]>`
    select chain, from_block as from, to_block as to, size from forc_index.archive_segments
    where size < ${SMALL_SEGMENT_BYTES} order by chain desc, to_block desc limit ${SEGMENTS_PER_LOOK}`;
  for (const run of findRuns(small.toReversed())) await merge(sql, run);
}
