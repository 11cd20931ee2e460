import type { BlockRange } from "@forc-index/chain";
import type { Queryable } from "@forc-index/postgres";
import { hexToBytes } from "@forc-index/postgres";
import { type BlockHeader, decodeHeaders } from "./block-headers.ts";
import type { PlacedTransaction } from "./chunk.ts";
import { mergeChunks, type StoredChunk } from "./merge-chunks.ts";

/** Contract ids, or "*" for everything that the archive holds. */
export type ContractSelection = readonly string[] | "*";

/** No slice spans more chunks of one contract than this, however small they are. */
const MAX_CHUNKS = 256;
/** Busy contracts fill a slice with their first few chunks, so these are looked at first. */
const FEW_CHUNKS = 4;

/** In order. */
export async function readArchivedRanges(sql: Queryable, chain: number): Promise<BlockRange[]> {
  return await sql<BlockRange[]>`
    select from_block as from, to_block as to from forc_index.archive_ranges where chain = ${chain} order by to_block`;
}

/** The sizes of the range's first chunks, up to `most` for each contract. */
function firstSizes(
  sql: Queryable,
  chain: number,
  contracts: ContractSelection,
  { from, to }: BlockRange,
  most: number,
) {
  return contracts === "*"
    ? sql`
      select to_block as segment_end, size, row_number() over (order by to_block) as place
      from forc_index.archive_segments
      where chain = ${chain} and to_block between ${from} and ${to} order by to_block limit ${most}`
    : sql`
      select chunk.* from unnest(${contracts.map(hexToBytes)}::bytea[]) contract (id) cross join lateral (
        select segment_end, size, row_number() over (order by segment_end rows current row) as place
        from forc_index.archive_chunks
        where chain = ${chain} and contract_id = contract.id and segment_end between ${from} and ${to}
        order by segment_end limit ${most}) chunk`;
}

/** The start of an archived range that has about `bytes` of these contracts' receipts: whole segments, and at least one. */
export async function limitRange(
  sql: Queryable,
  chain: number,
  contracts: ContractSelection,
  range: BlockRange,
  bytes: number,
): Promise<BlockRange> {
  if (range.from === range.to) return range;
  for (let most = FEW_CHUNKS; ; most = MAX_CHUNKS) {
    // Past a contract's last place, its chunks are not counted.
    const [end] = await sql<{ to: number; isFull: boolean }[]>`
      select segment_end as to, total >= ${bytes} as "isFull" from (
        select segment_end, max(place) as place,
          sum(sum(greatest(size, ${Math.ceil(bytes / MAX_CHUNKS)}::int))) over (order by segment_end) as total
        from (${firstSizes(sql, chain, contracts, range, most)}) sizes group by segment_end) totals
      where total >= ${bytes} or place = ${most} order by segment_end limit 1`;
    if (!end || end.isFull || most === MAX_CHUNKS) return { from: range.from, to: end?.to ?? range.to };
  }
}

/** Blocks were pruned between choosing them and reading them. They will be fetched again. */
export class ArchiveGapError extends Error {
  override readonly name: string = "ArchiveGapError";
}

/**
 * Runs a query about a range, in the same snapshot as the check that the archive has all of it. So no rows always
 * means that nothing happened.
 */
export async function readWhole<Row extends { readonly segmentEnd: number }>(
  sql: Queryable,
  chain: number,
  { from, to }: BlockRange,
  query: ReturnType<typeof segmentEndOf>,
): Promise<Row[]> {
  const rows = await sql<Row[]>`
    select found.* from (
      select from forc_index.archive_ranges where chain = ${chain} and to_block >= ${to} and from_block <= ${from} limit 1) whole
    left join (${query}) found on true`;
  if (rows.length === 0) throw new ArchiveGapError(`The archive no longer has all of blocks ${from} to ${to}.`);
  return rows.filter(({ segmentEnd }) => segmentEnd !== null).sort((left, right) => left.segmentEnd - right.segmentEnd);
}

/** The end of the segment that holds a block. Segments are merged from time to time, so ask within the statement. */
export function segmentEndOf(sql: Queryable, chain: number, height: number) {
  return sql`(select min(to_block) from forc_index.archive_segments where chain = ${chain} and to_block >= ${height})`;
}

/**
 * The transactions of an archived range in which these contracts took part, in chain order. Each has the receipts that
 * concern them, and those that tell how it ended. They can be gone through once.
 */
export async function readTransactions(
  sql: Queryable,
  chain: number,
  contracts: ContractSelection,
  { from, to }: BlockRange,
): Promise<Iterable<PlacedTransaction>> {
  const chunks = await readWhole<StoredChunk>(
    sql,
    chain,
    { from, to },
    sql`
    select segment_end as "segmentEnd", data, size from forc_index.archive_chunks
    where chain = ${chain} and segment_end between ${from} and ${segmentEndOf(sql, chain, to)} and first_block <= ${to}
      ${contracts === "*" ? sql`` : sql`and contract_id = any(${contracts.map(hexToBytes)}::bytea[])`}`,
  );
  return mergeChunks(chunks, { from, to });
}

/** Of every block in an archived range. */
export async function readBlockHeaders(
  sql: Queryable,
  chain: number,
  { from, to }: BlockRange,
): Promise<BlockHeader[]> {
  const rows = await readWhole<{ segmentEnd: number; from_block: number; headers: Buffer }>(
    sql,
    chain,
    { from, to },
    sql`
    select to_block as "segmentEnd", from_block, headers from forc_index.archive_segments
    where chain = ${chain} and to_block between ${from} and ${segmentEndOf(sql, chain, to)}`,
  );
  return rows
    .flatMap((row) => decodeHeaders(row.headers, row.from_block))
    .filter(({ height }) => height >= from && height <= to);
}
