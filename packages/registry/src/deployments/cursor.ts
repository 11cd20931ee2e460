import type { Queryable, Sql } from "@forc-index/postgres";
import { escapeText } from "@forc-index/postgres";
import type { IndexerName } from "@forc-index/tables";
import { PROGRESS_CHANNEL } from "./changes.ts";
import { appendLogLines, type LogLine } from "./log-lines.ts";
import { LIVE_LAG } from "./progress.ts";

/** A deployment with something to do. */
export interface DueDeployment extends IndexerName {
  readonly id: number;
  readonly role: "live" | "pending";
  readonly network: string;
  readonly chain: number;
  readonly revision: number;
  readonly builtRevision: number | null;
  readonly nextBlock: number;
  /** As it stood with the cursor at `nextBlock`. */
  readonly handlerWrites: number;
  /** The last block that it can index without the node, or null if that is none. */
  readonly archivedTo: number | null;
  /** Whether it is near enough the head to get its indexes and, if it is pending, to take over. */
  readonly arrived: boolean;
  readonly lane: Lane;
  /** Whether its last turn ended in an error. */
  readonly stalled: boolean;
}

export type Lane = "tip" | "backfill";

/** A live deployment further behind than this goes back among the backfills. */
const TIP_BLOCKS = 100;
const RETRY_SECONDS = 1;

/** Running deployments, with the end of the held range that each one's cursor is in. */
function running(sql: Queryable) {
  return sql`
    select d.id, d.namespace, d.identifier, d.role, d.chain, d.revision, d.built_revision, d.next_block, d.end_block,
      d.target_height, d.turn_at, d.reads_every_block, d.network, d.handler_writes, d.problem, (
        select least(to_block, d.end_block) from forc_index.archive_ranges
        where chain = d.chain and d.next_block between from_block and least(to_block, d.end_block)) as archived_to
    from forc_index.deployments d
    where d.state = 'running' and d.role in ('live', 'pending') and d.chain is not null`;
}

/** Moves, in one statement, every cursor that has only blocks ahead of it in which its contracts did nothing. */
export async function advanceQuietDeployments(sql: Queryable, chain: number): Promise<void> {
  await sql`
    with quiet as (
      select d.id, r.archived_to from (${running(sql)}) r
      join forc_index.deployments d on d.id = r.id and d.next_block = r.next_block and d.state = 'running'
      where r.chain = ${chain} and r.archived_to is not null and not r.reads_every_block and not exists (
        select from forc_index.deployment_contracts contract cross join lateral (
          select first_block from forc_index.archive_chunks
          where chain = r.chain and contract_id = contract.contract_id and segment_end >= r.next_block
          order by segment_end limit 1) chunk
        where contract.deployment = r.id and chunk.first_block <= r.archived_to)
      for no key update of d skip locked
    ), moved as (
      update forc_index.deployments d set next_block = archived_to + 1, problem = null from quiet where d.id = quiet.id returning d.id
    )
    select pg_notify(${PROGRESS_CHANNEL}, id::text) from moved`;
}

/** Those whose turn has come, the longest waiting first. */
export async function findDueDeployments(
  sql: Queryable,
  filter: { readonly chain: number } | { readonly namespace: string },
): Promise<DueDeployment[]> {
  return await sql<DueDeployment[]>`
    select r.id, namespace, identifier, role, chain, revision, built_revision as "builtRevision", next_block as "nextBlock",
      r.network, handler_writes as "handlerWrites", archived_to as "archivedTo", arrived, problem is not null as stalled,
      case when built_revision = revision and coalesce(archived_to - next_block, 0) < ${TIP_BLOCKS} and role = 'live'
        then 'tip' else 'backfill' end as lane
    from (${running(sql)}) r join forc_index.chains c on c.id = r.chain
    cross join lateral (select coalesce(
      next_block > end_block or next_block > target_height and next_block > head_height - ${LIVE_LAG}, false) as arrived) facts
    where ${"chain" in filter ? sql`r.chain = ${filter.chain}` : sql`namespace = ${filter.namespace}`}
      and turn_at <= now()
      and (archived_to is not null or arrived and (role = 'pending' or built_revision is distinct from revision))
    order by turn_at, r.id`;
}

/** Sends a deployment to the back of its namespace's line for a while. With a cause, it shows as STALLED. */
export async function postponeDeployment(sql: Queryable, deploymentId: number, cause: string | null): Promise<void> {
  await sql`
    update forc_index.deployments
    set problem = ${cause && escapeText(cause)}, turn_at = now() + ${RETRY_SECONDS} * interval '1 second'
    where id = ${deploymentId} and state = 'running'`;
}

export interface DeploymentFault {
  readonly cause: string;
  readonly lines: readonly LogLine[];
  /** Where the cursor must stand. If another worker has moved it, the fault may have come of reading its newer rows. */
  readonly height?: number;
  readonly handlerMs?: number;
}

/** For a fault that trying again cannot mend. Its rows stay, and are served if they were. */
export async function failDeployment(sql: Sql, deploymentId: number, fault: DeploymentFault): Promise<void> {
  const { cause, lines, height = null, handlerMs = 0 } = fault;
  await sql.begin(async (transaction) => {
    const failed = await transaction`
      update forc_index.deployments set state = 'failed', problem = ${escapeText(cause)}, handler_ms = handler_ms + ${handlerMs}
      where id = ${deploymentId} and state = 'running' and next_block = coalesce(${height}::int, next_block)
      returning pg_notify(${PROGRESS_CHANNEL}, id::text)`;
    if (failed.length > 0) await appendLogLines(transaction, deploymentId, lines);
  });
}

export async function recordIndexesBuilt(sql: Queryable, deploymentId: number, revision: number): Promise<void> {
  await sql`
    update forc_index.deployments set built_revision = ${revision}, problem = case when state = 'running' then null else problem end
    where id = ${deploymentId} returning pg_notify(${PROGRESS_CHANNEL}, id::text)`;
}
