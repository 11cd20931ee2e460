import type { BlockRange } from "@forc-index/chain";
import type { Queryable } from "@forc-index/postgres";
import type { PlacedTransaction } from "./chunk.ts";
import { mergeChunks, type StoredChunk } from "./merge-chunks.ts";
import { type ContractSelection, readWhole, segmentEndOf } from "./reading.ts";

export interface SmallRead {
  /** Before compression. */
  readonly size: number;
  /** As `readTransactions` gives them. */
  readonly transactions: Iterable<PlacedTransaction>;
}

interface ListedChunk extends Omit<StoredChunk, "data"> {
  readonly contractId: string;
  /** Null if it was too large to be read. */
  readonly data: Buffer | null;
}

/**
 * Reads a few archived blocks once for any number of indexers: the smallest chunks, up to `bytes` together. The function
 * that it gives returns undefined for contracts that have a larger one, and for all if the archive lacks whole blocks.
 */
export async function readSmallChunks(
  sql: Queryable,
  chain: number,
  range: BlockRange,
  bytes: number,
): Promise<(contracts: ContractSelection) => SmallRead | undefined> {
  const all = await readWhole<ListedChunk>(
    sql,
    chain,
    range,
    sql`
    select '0x' || encode(contract_id, 'hex') as "contractId", first_block as "firstBlock", size,
      case when sum(size) over (order by size rows unbounded preceding) <= ${bytes} then data end as data
    from forc_index.archive_chunks
    where chain = ${chain} and segment_end between ${range.from} and ${segmentEndOf(sql, chain, range.to)}
      and first_block <= ${range.to}`,
  );
  if (!all) return () => undefined;
  const byContract = new Map<string, ListedChunk[]>();
  for (const chunk of all) byContract.get(chunk.contractId)?.push(chunk) ?? byContract.set(chunk.contractId, [chunk]);

  return (contracts) => {
    const chunks = contracts === "*" ? [...all] : contracts.flatMap((id) => byContract.get(id) ?? []);
    if (!chunks.every((chunk): chunk is ListedChunk & StoredChunk => chunk.data !== null)) return undefined;
    return { size: chunks.reduce((sum, { size }) => sum + size, 0), transactions: mergeChunks(chunks, range) };
  };
}
