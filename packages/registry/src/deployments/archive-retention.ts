import { lockArchive } from "@forc-index/archive";
import { callLock, type Queryable, type Sql } from "@forc-index/postgres";
import { readStates } from "./facts.ts";
import { firstBlockToKeep, KEEP_BLOCKS_SECONDS } from "./life-cycle.ts";

/**
 * Whatever sets a deployment running shares this lock, and pruning holds it alone. So pruning either sees the
 * deployment, or is over before the deployment looks at what the archive holds.
 */
export const PRUNING_LOCK = "forc-index pruning";

const SEGMENTS_PER_STEP = 64;
const CHUNKS_PER_STEP = 1000;
const DETAILS_PER_STEP = 10_000;
/** One round ends after this long, and the next goes on from there. */
const ROUND_MS = 20_000;

/** An hour's precision is enough, and spares a write for each deployment in each round. */
async function noteWhatIsInUse(sql: Queryable): Promise<void> {
  await sql`
    update forc_index.deployment_usage set ran_at = now() where ran_at < now() - interval '1 hour' and deployment in (
      select id from forc_index.deployments where state = 'running' and role in ('live', 'pending'))`;
  await sql`update forc_index.chains set served_at = now() where id in (select chain from forc_index.networks)`;
}

/** The lowest block that has to stay, or null if none has. */
async function findFloor(sql: Queryable, chain: number, keepBlocks: number | undefined): Promise<number | null> {
  const [row] = await sql<{ network: string; floor: number | null }[]>`
    select network, case
      when c.id = n.chain or c.served_at > now() - ${KEEP_BLOCKS_SECONDS} * interval '1 second'
        or exists (select from forc_index.deployments where chain = c.id)
      then coalesce(c.head_height - ${keepBlocks ?? null}::int + 1, 0) end as floor
    from forc_index.chains c join forc_index.networks n on n.name = c.network where c.id = ${chain}`;
  if (!row || row.floor === 0) return 0;
  const states = await readStates(sql, "d.network = $1 and coalesce(d.chain, $2) = $2", row.network, chain);
  const floors = [row.floor, ...states.map(firstBlockToKeep)].filter((floor) => floor !== null);
  return floors.length > 0 ? floors.reduce((lowest, floor) => Math.min(lowest, floor)) : null;
}

/** Deletes a few of the oldest chunks that were fetched by contract. False if there are none below the floor. */
async function pruneContracts(transaction: Queryable, chain: number, floor: number | null): Promise<boolean> {
  const cuts = await transaction`
    with gone as (
      delete from forc_index.archive_contract_chunks where chain = ${chain} and (contract_id, last_block) in (
        select contract_id, last_block from forc_index.archive_contract_chunks
        where chain = ${chain} and coalesce(last_block < ${floor}::int, true) order by 1, 2 limit ${CHUNKS_PER_STEP})
      returning contract_id, last_block
    ), cuts as (
      select contract_id as id, max(last_block) as cut from gone group by 1
    ), whole as (
      delete from forc_index.archive_contract_ranges using cuts where chain = ${chain} and contract_id = id and to_block <= cut
    ), trimmed as (
      update forc_index.archive_contract_ranges set from_block = cut + 1 from cuts
      where chain = ${chain} and contract_id = id and from_block <= cut and to_block > cut
    )
    select from cuts`;
  return cuts.length > 0;
}

/** Deletes some of the oldest transactions' details. False if there are none below the floor. */
async function pruneDetails(transaction: Queryable, chain: number, floor: number | null): Promise<boolean> {
  const { count } = await transaction`
    delete from forc_index.archive_details where chain = ${chain} and height <= (
      select max(height) from (
        select height from forc_index.archive_details
        where chain = ${chain} and coalesce(height < ${floor}::int, true) order by height limit ${DETAILS_PER_STEP}) oldest)`;
  return count > 0;
}

/** Deletes a few of a chain's oldest segments. False when there is no more to do for now. */
async function pruneStep(sql: Sql, chain: number, keepBlocks: number | undefined): Promise<boolean> {
  return await sql.begin(async (transaction) => {
    if (!(await callLock(transaction, "try_advisory_xact_lock", PRUNING_LOCK))) return false;
    await lockArchive(transaction, chain);
    const floor = await findFloor(transaction, chain, keepBlocks);
    if (floor === 0) return false;
    if (await pruneDetails(transaction, chain, floor)) return true;
    if (await pruneContracts(transaction, chain, floor)) return true;
    const [{ cut }] = await transaction<[{ cut: number | null }]>`
      select max(to_block) as cut from (
        select to_block from forc_index.archive_segments
        where chain = ${chain} ${floor === null ? transaction`` : transaction`and to_block < ${floor}`}
        order by to_block limit ${SEGMENTS_PER_STEP}) oldest`;
    if (cut === null) return false;
    await transaction`
      with chunks as (delete from forc_index.archive_chunks where chain = ${chain} and segment_end <= ${cut}),
        segments as (delete from forc_index.archive_segments where chain = ${chain} and to_block <= ${cut}),
        whole as (delete from forc_index.archive_ranges where chain = ${chain} and to_block <= ${cut})
      update forc_index.archive_ranges set from_block = ${cut + 1}
      where chain = ${chain} and from_block <= ${cut} and to_block > ${cut}`;
    return true;
  });
}

/**
 * Deletes the blocks of replaced chains that nothing uses and, with `keepBlocks`, those further behind the head than
 * that. Blocks that a deployment has yet to index stay. Whatever is wanted again later is fetched again.
 */
export async function pruneArchive(sql: Sql, keepBlocks: number | undefined, signal?: AbortSignal): Promise<void> {
  await noteWhatIsInUse(sql);
  const deadline = Date.now() + ROUND_MS;
  for (const { chain } of await sql<
    { chain: number }[]
  >`select chain from forc_index.archive_ranges union select chain from forc_index.archive_contract_ranges`) {
    while (Date.now() < deadline && !signal?.aborted && (await pruneStep(sql, chain, keepBlocks)));
  }
}
