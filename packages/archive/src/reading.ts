import type { Anchor, BlockRange } from "@forc-index/chain";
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
        (select segment_end, size, row_number() over (order by segment_end rows current row) as place
        from forc_index.archive_chunks
        where chain = ${chain} and contract_id = contract.id and segment_end between ${from} and ${to}
        order by segment_end limit ${most})
        union all
        (select last_block, size, row_number() over (order by last_block rows current row)
        from forc_index.archive_contract_chunks
        where chain = ${chain} and contract_id = contract.id and last_block between ${from} and ${to}
        order by last_block limit ${most})) chunk`;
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

/** The archive lacks blocks that were asked for: they were pruned just now, or never fetched for these contracts. */
export class ArchiveGapError extends Error {
  override readonly name: string = "ArchiveGapError";
  readonly contracts: ContractSelection;

  constructor({ from, to }: BlockRange, contracts: ContractSelection) {
    super(`The archive lacks some of blocks ${from} to ${to}.`);
    this.contracts = contracts;
  }
}

/**
 * Runs a query about a range, in the same snapshot as the check that the archive has all of its blocks whole. So no
 * rows always means that nothing happened.
 */
export async function readWhole<Row extends { readonly firstBlock: number }>(
  sql: Queryable,
  chain: number,
  { from, to }: BlockRange,
  query: ReturnType<typeof segmentEndOf>,
): Promise<Row[] | undefined> {
  const rows = await sql<Row[]>`
    select found.* from (
      select from forc_index.archive_ranges where chain = ${chain} and to_block >= ${to} and from_block <= ${from} limit 1) whole
    left join (${query}) found on true`;
  return rows.length === 0 ? undefined : rows.filter(({ firstBlock }) => firstBlock !== null);
}

/** The chunks that were fetched for these contracts alone, with the same check for each of them. */
async function readByContract(
  sql: Queryable,
  chain: number,
  contracts: readonly string[],
  { from, to }: BlockRange,
): Promise<StoredChunk[]> {
  const own = sql`forc_index.archive_contract_chunks where chain = ${chain} and contract_id = contract.id`;
  const rows = await sql<(StoredChunk & { readonly lacked: string | null })[]>`
    select case when covered is null then '0x' || encode(contract.id, 'hex') end as lacked, chunk.*
    from unnest(${contracts.map(hexToBytes)}::bytea[]) contract (id)
    left join lateral (
      select true as covered from forc_index.archive_contract_ranges
      where chain = ${chain} and contract_id = contract.id and to_block >= ${to} and from_block <= ${from} limit 1) coverage on true
    left join lateral (
      select first_block as "firstBlock", data, size from ${own} and covered and first_block <= ${to}
        and last_block between ${from} and coalesce((select min(last_block) from ${own} and last_block >= ${to}), ${to})) chunk on true
    where covered is null or chunk."firstBlock" is not null`;
  const lacked = rows.flatMap((row) => row.lacked ?? []);
  if (lacked.length > 0) throw new ArchiveGapError({ from, to }, lacked);
  return rows;
}

/** The end of the segment that holds a block. Segments are merged from time to time, so ask within the statement. */
export function segmentEndOf(sql: Queryable, chain: number, height: number) {
  return sql`(select min(to_block) from forc_index.archive_segments where chain = ${chain} and to_block >= ${height})`;
}

/**
 * The transactions of an archived range in which these contracts took part, in chain order. Each has the receipts that
 * concern them, and those that tell how it ended. They can be gone through once.
 *
 * @throws ArchiveGapError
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
    select first_block as "firstBlock", data, size from forc_index.archive_chunks
    where chain = ${chain} and segment_end between ${from} and ${segmentEndOf(sql, chain, to)} and first_block <= ${to}
      ${contracts === "*" ? sql`` : sql`and contract_id = any(${contracts.map(hexToBytes)}::bytea[])`}`,
  );
  if (chunks) return mergeChunks(chunks, { from, to });
  if (contracts === "*") throw new ArchiveGapError({ from, to }, "*");
  return mergeChunks(await readByContract(sql, chain, contracts, { from, to }), { from, to });
}

/** Of every block in an archived range. */
export async function readBlockHeaders(
  sql: Queryable,
  chain: number,
  { from, to }: BlockRange,
): Promise<BlockHeader[]> {
  const rows = await readWhole<{ firstBlock: number; headers: Buffer }>(
    sql,
    chain,
    { from, to },
    sql`
    select from_block as "firstBlock", headers from forc_index.archive_segments
    where chain = ${chain} and to_block between ${from} and ${segmentEndOf(sql, chain, to)}`,
  );
  if (!rows) throw new ArchiveGapError({ from, to }, "*");
  return rows
    .sort((left, right) => left.firstBlock - right.firstBlock)
    .flatMap((row) => decodeHeaders(row.headers, row.firstBlock))
    .filter(({ height }) => height >= from && height <= to);
}

/** The newest block that the chain is known by. A node that has it has every block before it. */
export async function readChainHead(sql: Queryable, chain: number): Promise<Anchor> {
  const [head] = await sql<
    [Anchor]
  >`select head_height as height, head_id as id from forc_index.chains where id = ${chain}`;
  return head;
}

/** Fuel's own number for a chain. */
export async function readFuelChainId(sql: Queryable, chain: number): Promise<string> {
  const [{ id }] = await sql<[{ id: string }]>`select fuel_chain_id as id from forc_index.chains where id = ${chain}`;
  return id;
}
