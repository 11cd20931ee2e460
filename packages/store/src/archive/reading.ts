import type { BlockRange, Receipt } from "@forc-index/chain";
import type { Queryable } from "../database.ts";
import { hexToBytes } from "../hex.ts";
import { type BlockHeader, decodeHeaders } from "./block-headers.ts";
import { type PlacedTransaction, readChunk } from "./chunk.ts";

/** Contract ids, or "*" for everything that the archive holds. */
export type ContractSelection = readonly string[] | "*";

/** No slice spans more chunks of one contract than this, however small they are. */
const MAX_CHUNKS = 256;

/** In order. */
export async function readHeldRanges(sql: Queryable, chain: number): Promise<BlockRange[]> {
  return await sql<BlockRange[]>`
    select from_block as from, to_block as to from forc_index.archive_ranges where chain = ${chain} order by to_block`;
}

/** The start of a held range that has about `bytes` of these contracts' receipts: whole segments, and at least one. */
export async function limitRange(
  sql: Queryable,
  chain: number,
  contracts: ContractSelection,
  { from, to }: BlockRange,
  bytes: number,
): Promise<BlockRange> {
  if (from === to) return { from, to };
  const sizes =
    contracts === "*"
      ? sql`
        select to_block as segment_end, size from forc_index.archive_segments
        where chain = ${chain} and to_block between ${from} and ${to} order by to_block limit ${MAX_CHUNKS}`
      : sql`
        select chunk.* from unnest(${contracts.map(hexToBytes)}::bytea[]) contract (id) cross join lateral (
          select segment_end, size from forc_index.archive_chunks
          where chain = ${chain} and contract_id = contract.id and segment_end between ${from} and ${to}
          order by segment_end limit ${MAX_CHUNKS}) chunk`;
  const [full] = await sql<{ segment_end: number }[]>`
    select segment_end from (
      select segment_end, sum(greatest(size, ${Math.ceil(bytes / MAX_CHUNKS)}::int)) over (order by segment_end) as total
      from (${sizes}) sizes) totals
    where total >= ${bytes} order by segment_end limit 1`;
  return { from, to: full?.segment_end ?? to };
}

/** The end of the segment that holds a block. Segments are merged from time to time, so ask within the statement. */
function segmentEndOf(sql: Queryable, chain: number, height: number) {
  return sql`(select min(to_block) from forc_index.archive_segments where chain = ${chain} and to_block >= ${height})`;
}

function inChainOrder(left: PlacedTransaction, right: PlacedTransaction): number {
  return left.blockHeight - right.blockHeight || left.index - right.index;
}

function mergeReceipts(left: readonly Receipt[], right: readonly Receipt[]): Receipt[] {
  const all = [...left, ...right].sort((a, b) => a.index - b.index);
  return all.filter((receipt, place) => receipt.index !== all[place - 1]?.index);
}

/**
 * The transactions of a held range in which these contracts took part, in chain order. Each has the receipts that
 * concern them, and those that tell how it ended.
 */
export async function readTransactions(
  sql: Queryable,
  chain: number,
  contracts: ContractSelection,
  { from, to }: BlockRange,
): Promise<PlacedTransaction[]> {
  const rows = await sql<{ data: Buffer; size: number }[]>`
    select data, size from forc_index.archive_chunks
    where chain = ${chain} and segment_end between ${from} and ${segmentEndOf(sql, chain, to)} and first_block <= ${to}
      ${contracts === "*" ? sql`` : sql`and contract_id = any(${contracts.map(hexToBytes)}::bytea[])`}
    order by segment_end`;
  const views: PlacedTransaction[] = [];
  for (const { data, size } of rows) {
    for (const view of readChunk(data, size)) if (view.blockHeight >= from && view.blockHeight <= to) views.push(view);
  }
  const transactions: PlacedTransaction[] = [];
  for (const view of views.sort(inChainOrder)) {
    const previous = transactions.at(-1);
    if (!previous || inChainOrder(previous, view) !== 0) transactions.push(view);
    else transactions[transactions.length - 1] = { ...view, receipts: mergeReceipts(previous.receipts, view.receipts) };
  }
  return transactions;
}

/** Of every block in a held range. */
export async function readBlockHeaders(
  sql: Queryable,
  chain: number,
  { from, to }: BlockRange,
): Promise<BlockHeader[]> {
  const rows = await sql<{ from_block: number; headers: Buffer }[]>`
    select from_block, headers from forc_index.archive_segments
    where chain = ${chain} and to_block between ${from} and ${segmentEndOf(sql, chain, to)} order by to_block`;
  return rows
    .flatMap((row) => decodeHeaders(row.headers, row.from_block))
    .filter(({ height }) => height >= from && height <= to);
}
