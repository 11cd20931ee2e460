import { lockArchive } from "@forc-index/archive";
import type { Queryable, Sql } from "@forc-index/postgres";

/**
 * Whatever sets a deployment running shares this lock, and pruning holds it alone. So pruning either sees the
 * deployment, or is over before the deployment looks at what the archive holds.
 */
export const PRUNING_LOCK = "forc-index pruning";

/**
 * How long a deployment that has stopped, or a chain that was replaced, keeps its blocks. No slice that was under way
 * lasts this long, and a rollback or a node's return within it costs no second fetch.
 */
const GRACE = "1 day";
const SEGMENTS_PER_STEP = 64;
/** One round ends after this long, and the next goes on from there. */
const ROUND_MS = 20_000;

async function noteWhatIsInUse(sql: Queryable): Promise<void> {
  await sql`
    insert into forc_index.deployment_usage (deployment)
    select id from forc_index.deployments where state = 'running' and role in ('live', 'pending') order by id
    on conflict (deployment) do update set ran_at = now()`;
  await sql`update forc_index.chains set served_at = now() where id in (select chain from forc_index.networks)`;
}

/** The lowest block that has to stay, or null if none has. */
async function findFloor(sql: Queryable, chain: number, keepBlocks: number | undefined): Promise<number | null> {
  const [row] = await sql<{ floor: number | null }[]>`
    select least(
      case when c.id = n.chain or c.served_at > now() - ${GRACE}::text::interval
          or exists (select from forc_index.deployments where chain = c.id)
        then coalesce(c.head_height - ${keepBlocks ?? null}::int + 1, 0) end,
      (select min(next_block) from forc_index.deployments d left join forc_index.deployment_usage u on u.deployment = d.id
        where d.network = c.network and coalesce(d.chain, c.id) = c.id and role <> 'retired'
          and coalesce(next_block <= end_block, true)
          and (state = 'running' and role in ('live', 'pending')
            or greatest(ran_at, requested_at) > now() - ${GRACE}::text::interval))) as floor
    from forc_index.chains c join forc_index.networks n on n.name = c.network where c.id = ${chain}`;
  return row ? row.floor : 0;
}

/** Deletes a few of a chain's oldest segments. False when there is no more to do for now. */
async function pruneStep(sql: Sql, chain: number, keepBlocks: number | undefined): Promise<boolean> {
  return await sql.begin(async (transaction) => {
    const [lock] = await transaction`select pg_try_advisory_xact_lock(hashtextextended(${PRUNING_LOCK}, 0)) as taken`;
    if (!lock?.taken) return false;
    await lockArchive(transaction, chain);
    const floor = await findFloor(transaction, chain, keepBlocks);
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
  for (const { chain } of await sql<{ chain: number }[]>`select distinct chain from forc_index.archive_ranges`) {
    while (Date.now() < deadline && !signal?.aborted && (await pruneStep(sql, chain, keepBlocks)));
  }
}
