import type { Queryable } from "@forc-index/postgres";
import { PAUSE_SECONDS } from "./life-cycle.ts";

// A deployment's `next_block` moves only with a slice. Blocks in which its contracts did nothing are noted apart, in
// quiet-cursors.ts, and its cursor is the further of the two.

/** SQL for a table of each `deployment` that has passed quiet blocks, their `next_block`, and whether it is `idle`. */
export const QUIET_CURSORS = `(
  select q.deployment, q.idle, case when q.idle then shared.next_block else q.next_block end as next_block
  from forc_index.quiet_cursors q join forc_index.idle_cursors shared on shared.chain = q.chain)`;

/** SQL for the table of deployments, with each one's `cursor` and whether it is `idle`. */
export const DEPLOYMENTS = `(
  select d.*, greatest(d.next_block, quiet.next_block) as cursor, coalesce(quiet.idle, false) as idle
  from forc_index.deployments d left join ${QUIET_CURSORS} quiet on quiet.deployment = d.id)`;

/** SQL for the cursor of the row `d` in an update, which Postgres checks again if it had to wait for that row. */
export const UPDATED_CURSOR = `greatest(d.next_block,
  (select next_block from ${QUIET_CURSORS} quiet where quiet.deployment = d.id))`;

/** SQL for whether the cursor of the row `d` may move. */
export const MAY_ADVANCE = `(d.state = 'running' and d.role in ('live', 'pending') and coalesce(d.paused_until <= now(), true)
  and d.placement is distinct from 'wanted')`;

/** SQL for the last block that the row `d` of `DEPLOYMENTS` can index from whole blocks, or null. */
export const WHOLE_BLOCKS_TO = `(
  select least(to_block, d.end_block) from forc_index.archive_ranges
  where chain = d.chain and d.cursor between from_block and least(to_block, d.end_block))`;

/** The same, or else the last up to which the archive has every one of its contracts. */
export const ARCHIVED_TO = `coalesce(${WHOLE_BLOCKS_TO}, case
  when not d.reads_every_block and d.cursor <= least(d.end_block, (select head_height from forc_index.chains where id = d.chain)) then (
    select least(min(to_block), d.end_block) from forc_index.deployment_contracts contract
    left join forc_index.archive_contract_ranges own
      on own.chain = d.chain and own.contract_id = contract.contract_id and d.cursor between from_block and to_block
    where contract.deployment = d.id having bool_and(to_block is not null)) end)`;

/** Keeps a cursor where it is for `PAUSE_SECONDS` from now. */
export async function pauseCursor(sql: Queryable, deploymentId: number): Promise<void> {
  await sql`
    update forc_index.deployments set paused_until = now() + ${PAUSE_SECONDS} * interval '1 second'
    where id = ${deploymentId}`;
}

export async function endPause(sql: Queryable, deploymentId: number): Promise<void> {
  await sql`update forc_index.deployments set paused_until = null where id = ${deploymentId} and paused_until is not null`;
}
