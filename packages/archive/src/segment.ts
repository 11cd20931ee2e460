import type { Block, BlockRange } from "@forc-index/chain";
import type { Queryable, Sql } from "@forc-index/postgres";
import { CopyBuffer, callLock, copyInto, refreshStatistics } from "@forc-index/postgres";
import { type BlockHeader, encodeHeaders, HEADER_SIZE } from "./block-headers.ts";
import { ChunkWriter } from "./chunk.ts";
import { fileReceipts } from "./filing.ts";
import type { StoredChunk } from "./merge-chunks.ts";
import { addPartitions } from "./partitions.ts";

/**
 * A segment is closed at the first block that takes it past this many bytes, before compression. Each chunk has a cost
 * of its own in zlib and in Postgres, which favours large ones, and a slice holds at least one, which does not.
 */
export const SEGMENT_BYTES = 4 << 20;

const CHUNKS = "forc_index.archive_chunks";

/** Consecutive blocks on their way into the archive. */
export class Segment {
  readonly #headers: BlockHeader[] = [];
  readonly #chunks: Map<string, ChunkWriter> = new Map();
  size = 0;

  add({ height, id, time, transactions }: Block): void {
    const previous = this.#headers.at(-1);
    if (previous && height !== previous.height + 1) throw new Error(`Block ${height} came after ${previous.height}.`);
    this.#headers.push({ height, id, time });
    this.size += HEADER_SIZE;
    for (const transaction of transactions) {
      for (const [contractId, receipts] of fileReceipts(transaction)) {
        let chunk = this.#chunks.get(contractId);
        if (!chunk) {
          chunk = new ChunkWriter(height);
          this.#chunks.set(contractId, chunk);
        }
        this.size -= chunk.size;
        chunk.add(height, time, transaction, receipts);
        this.size += chunk.size;
      }
    }
  }

  #ends(): BlockRange & { readonly lastBlockId: string } {
    const [first, last] = [this.#headers[0], this.#headers.at(-1)];
    if (!first || !last) throw new Error("A segment needs a block.");
    return { from: first.height, to: last.height, lastBlockId: last.id };
  }

  /** For Postgres. */
  pack(chain: number): PackedSegment {
    const { from, to } = this.#ends();
    const chunks = new CopyBuffer();
    for (const [contractId, chunk] of this.#chunks) chunk.copyTo(chunks, chain, contractId, to);
    return { from, to, size: this.size, headers: encodeHeaders(this.#headers), chunks };
  }

  /** For a history file. */
  compress(): CompressedSegment {
    const chunks = [...this.#chunks].map(([contractId, chunk]) => ({
      contractId,
      firstBlock: chunk.firstBlock,
      size: chunk.size,
      data: chunk.compress(),
    }));
    return { ...this.#ends(), headers: encodeHeaders(this.#headers), chunks };
  }
}

export interface CompressedSegment extends BlockRange {
  readonly lastBlockId: string;
  readonly headers: Buffer;
  readonly chunks: readonly (StoredChunk & { readonly contractId: string })[];
}

export interface PackedSegment extends BlockRange {
  readonly size: number;
  readonly headers: Buffer;
  readonly chunks: CopyBuffer;
}

/** Writers of one chain's archive take turns, for the length of their transaction. */
export async function lockArchive(transaction: Queryable, chain: number): Promise<void> {
  await callLock(transaction, "advisory_xact_lock", `forc-index archive ${chain}`);
}

export async function insertSegments(
  transaction: Queryable,
  chain: number,
  segments: readonly PackedSegment[],
): Promise<void> {
  await Promise.all(
    segments.map(
      ({ from, to, size, headers }) => transaction`
        insert into forc_index.archive_segments (chain, from_block, to_block, size, headers)
        values (${chain}, ${from}, ${to}, ${size}, ${headers})`,
    ),
  );
  const target = `${CHUNKS} (chain, segment_end, contract_id, first_block, size, data)`;
  await copyInto(transaction, target, ...segments.map(({ chunks }) => chunks));
}

/** Adds consecutive segments to the archive, all or none. It refuses blocks that it holds, so none is ever there twice. */
export async function appendSegments(sql: Sql, chain: number, segments: readonly PackedSegment[]): Promise<void> {
  const { from, to } = (segments as readonly BlockRange[]).reduce((before, next) => {
    if (next.from !== before.to + 1) throw new Error(`Block ${next.from} came after ${before.to}.`);
    return { from: before.from, to: next.to };
  });
  await addPartitions(sql, "archive_segments", { from, to });
  const partitions = await addPartitions(sql, "archive_chunks", { from, to });
  await sql.begin(async (transaction) => {
    await lockArchive(transaction, chain);
    const touching = await transaction<BlockRange[]>`
      delete from forc_index.archive_ranges where chain = ${chain} and to_block >= ${from - 1} and from_block <= ${to + 1}
      returning from_block as from, to_block as to`;
    if (touching.some((range) => range.to >= from && range.from <= to)) {
      throw new Error(`The archive already holds some of blocks ${from} to ${to}.`);
    }
    const merged = [{ from, to }, ...touching];
    await transaction`
      insert into forc_index.archive_ranges (chain, from_block, to_block)
      values (${chain}, ${Math.min(...merged.map((range) => range.from))}, ${Math.max(...merged.map((range) => range.to))})`;
    await insertSegments(transaction, chain, segments);
    for (const partition of to > from ? partitions : []) await refreshStatistics(transaction, partition);
  });
}
