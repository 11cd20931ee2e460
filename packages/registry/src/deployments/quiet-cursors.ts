import type { Queryable } from "@forc-index/postgres";
import { IDLE_DEPLOYMENTS, PROGRESS_CHANNEL } from "./changes.ts";
import { DEPLOYMENTS, MAY_ADVANCE, WHOLE_BLOCKS_TO } from "./cursor.ts";

/** One that is stalled takes a slice, however empty, since that is what clears its problem. */
const MAY_SKIP_BLOCKS = `(${MAY_ADVANCE} and not d.reads_every_block and d.problem is null)`;

// It is one statement so that it has one snapshot, and so that a frozen process holds no lock. It writes no row of
// `deployments`, and therefore waits for no slice.
const ADVANCE = `
  with shared as (
    select version, next_block as before, has_idle, coalesce(
      case when has_idle
        then (select to_block + 1 from forc_index.archive_ranges where chain = $1 and next_block between from_block and to_block)
        else (select max(to_block) + 1 from forc_index.archive_ranges where chain = $1) end,
      next_block) as after
    from forc_index.idle_cursors,
      lateral (select exists (select from forc_index.quiet_cursors where chain = $1 and idle) as has_idle) facts
    where chain = $1
  ), created as (
    insert into forc_index.idle_cursors (chain) select $1::int where not exists (select from shared) on conflict do nothing
  ), woken as (
    select d.id, before as next_block, false as idle from ${DEPLOYMENTS} d, shared
    where d.chain = $1 and d.idle and after > before and (not ${MAY_SKIP_BLOCKS} or d.end_block < after or d.id in (
      select deployment from forc_index.archive_chunks join forc_index.deployment_contracts using (contract_id)
      where chain = $1 and segment_end between (select before from shared) and (select after - 1 from shared)))
  ), behind as materialized (
    select d.id, d.cursor, d.end_block, ${WHOLE_BLOCKS_TO} as archived_to from ${DEPLOYMENTS} d
    where d.chain = $1 and not d.idle and ${MAY_SKIP_BLOCKS}
  ), quiet as (
    select id, archived_to + 1 as next_block, archived_to + 1 = after and coalesce(end_block >= after, true) as idle
    from behind, shared where archived_to is not null and not exists (
      select from forc_index.deployment_contracts contract cross join lateral (
        select first_block from forc_index.archive_chunks
        where chain = $1 and contract_id = contract.contract_id and segment_end >= behind.cursor
        order by segment_end limit 1) chunk
      where contract.deployment = behind.id and chunk.first_block <= archived_to)
  ), fence as (
    update forc_index.idle_cursors c set next_block = after, version = c.version + 1 from shared
    where chain = $1 and c.version = shared.version and (has_idle and after > before or exists (select from quiet))
    returning pg_notify('${PROGRESS_CHANNEL}', '${IDLE_DEPLOYMENTS}')
  )
  insert into forc_index.quiet_cursors (deployment, chain, next_block, idle)
  select id, $1, next_block, idle from (table woken union all table quiet) changed where exists (select from fence)
  on conflict (deployment) do update set next_block = excluded.next_block, idle = excluded.idle`;

/**
 * Moves cursors over archived blocks in which their contracts did nothing. A deployment that reaches the tip that way
 * becomes idle, and all of a chain's idle deployments share one cursor, so a block costs one write for all of them.
 * Before that cursor passes a block, those with something to do in it are woken and left behind.
 *
 * Of two calls at once only one takes effect, which the shared cursor's version sees to. Otherwise one could move the
 * cursor past a block without waking a deployment that the other was just making idle.
 */
export async function advanceQuietCursors(sql: Queryable, chain: number): Promise<void> {
  await sql.unsafe(ADVANCE, [chain], { prepare: true });
}
