import type { BlockRange } from "@forc-index/chain";
import { CopyBuffer, copyInto, refreshStatistics, type Sql } from "@forc-index/postgres";
import { ChunkWriter, type PlacedTransaction } from "./chunk.ts";
import { addPartitions } from "./partitions.ts";
import { lockArchive } from "./segment.ts";

/** All that one contract did in a range of blocks, each transaction with the receipts that `fileReceipts` gives it. */
export interface ContractHistory extends BlockRange {
  readonly contractId: string;
  readonly transactions: Iterable<PlacedTransaction>;
}

/** Before compression. Contracts' chunks do not end at the same blocks, so a slice may read one of each again. */
const CHUNK_BYTES = 128 * 1024;
const CHUNKS = "forc_index.archive_contract_chunks";

interface OpenHistory {
  readonly from: number;
  to: number;
  chunk: ChunkWriter | undefined;
}

/** Some contracts' histories on their way into the archive. Blocks in which they did nothing take no room. */
export class ContractBatch {
  readonly #chain: number;
  readonly #open: Map<string, OpenHistory> = new Map();
  readonly #chunks: CopyBuffer = new CopyBuffer();
  /** The lowest and the highest block at which a chunk ends. */
  #ends: BlockRange = { from: Infinity, to: -1 };
  /** Before compression. */
  size = 0;

  constructor(chain: number) {
    this.#chain = chain;
  }

  get isEmpty(): boolean {
    return this.#open.size === 0;
  }

  add({ contractId, from, to, transactions }: ContractHistory): void {
    const open = this.#open.get(contractId) ?? { from, to: from - 1, chunk: undefined };
    if (from !== open.to + 1) throw new Error(`Block ${from} of ${contractId} came after ${open.to}.`);
    for (const transaction of transactions) {
      const { blockHeight, blockTime, receipts } = transaction;
      const { chunk } = open;
      if (blockHeight < Math.max(from, chunk?.lastBlock ?? 0) || blockHeight > to) {
        throw new Error(`Block ${blockHeight} of ${contractId} is out of order.`);
      }
      if (chunk && chunk.size >= CHUNK_BYTES && blockHeight > chunk.lastBlock) this.#closeChunk(contractId, open);
      open.chunk ??= new ChunkWriter(blockHeight);
      this.size -= open.chunk.size;
      open.chunk.add(blockHeight, blockTime, transaction, receipts);
      this.size += open.chunk.size;
    }
    open.to = to;
    this.#open.set(contractId, open);
  }

  #closeChunk(contractId: string, open: OpenHistory): void {
    const { chunk } = open;
    if (!chunk) return;
    chunk.copyTo(this.#chunks, this.#chain, contractId, chunk.lastBlock);
    this.#ends = { from: Math.min(this.#ends.from, chunk.lastBlock), to: Math.max(this.#ends.to, chunk.lastBlock) };
    open.chunk = undefined;
  }

  /** Adds it to the archive, all or none. It refuses blocks that the archive has for a contract already. */
  async write(sql: Sql): Promise<void> {
    const chain = this.#chain;
    for (const [contractId, open] of this.#open) this.#closeChunk(contractId, open);
    const given = JSON.stringify(
      [...this.#open].map(([id, { from, to }]) => ({ id: id.slice(2), first: from, last: to })),
    );
    const partitions = await addPartitions(sql, "archive_contract_chunks", this.#ends);
    await sql.begin(async (transaction) => {
      await lockArchive(transaction, chain);
      const merged = await transaction<{ id: Buffer; first: number; last: number; overlaps: boolean }[]>`
        with given as (
          select decode(id, 'hex') as id, first, last from json_to_recordset(${given}::text::json) given (id text, first int, last int)
        ), touching as (
          delete from forc_index.archive_contract_ranges using given
          where chain = ${chain} and contract_id = id and to_block >= first - 1 and from_block <= last + 1
          returning id, from_block, to_block, to_block >= first and from_block <= last as overlaps
        )
        select id, min(first) as first, max(last) as last, bool_or(parts.overlaps) as overlaps
        from (select id, first, last, false as overlaps from given union all table touching) parts group by id`;
      if (merged.some(({ overlaps }) => overlaps))
        throw new Error("The archive already has some of these contracts' blocks.");
      await transaction`
        insert into forc_index.archive_contract_ranges (chain, contract_id, from_block, to_block)
        select ${chain}, * from unnest(${merged.map(({ id }) => id)}::bytea[],
          ${merged.map(({ first }) => first)}::int[], ${merged.map(({ last }) => last)}::int[])`;
      await copyInto(transaction, `${CHUNKS} (chain, last_block, contract_id, first_block, size, data)`, this.#chunks);
      for (const partition of partitions) await refreshStatistics(transaction, partition);
    });
  }
}
