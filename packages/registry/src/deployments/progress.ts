import type { Queryable } from "@forc-index/postgres";
import { DEPLOYMENTS } from "./cursor.ts";

export type DeploymentStatus = "SYNCING" | "LIVE" | "COMPLETED" | "STALLED" | "STOPPED" | "FAILED";

export interface Progress {
  readonly status: DeploymentStatus;
  /** It can quote a stack or name a host, so it is for members. */
  readonly problem: string | null;
  /** The kind of `problem`, for anyone. */
  readonly plainProblem: string | null;
  readonly indexedHeight: number;
  readonly chainHeight: number;
  /** Whether it has every block that existed when it was last deployed, and its indexes. */
  readonly caughtUp: boolean;
}

/** How many blocks behind the node still count as live. */
const LIVE_LAG = 10;
/** A follower reports every second or so, even while its node does not answer. */
export const FOLLOWER_SILENCE_SECONDS = 30;

/** One expression, so that one statement can read it for many deployments. */
export function progressExpression(deploymentId: string): string {
  return `(
    select json_build_object(
      'status', case
        when d.state = 'failed' or replaced then 'FAILED'
        when d.state in ('stopped', 'held') or d.role = 'previous' then 'STOPPED'
        when d.job_problem is not null then 'STALLED'
        when ended and d.built_revision is not null then 'COMPLETED'
        when holdup is not null then 'STALLED'
        when d.built_revision is not null and d.cursor > c.head_height - ${LIVE_LAG} then 'LIVE'
        else 'SYNCING' end,
      'problem', problem.detail,
      'plainProblem', case
        when problem.detail is null then null
        when replaced then 'Its node now serves another chain than these rows came from.'
        when d.state = 'failed' then 'Indexing has met an error that trying again cannot mend.'
        when d.state = 'held' then 'Its namespace has reached a quota.'
        when d.job_problem is not null then 'Upkeep of its tables is held up.'
        when problem.detail = d.problem then 'Indexing has met an error.'
        else 'Blocks cannot be read from its network.' end,
      'indexedHeight', greatest(least(d.cursor - 1, coalesce(c.head_height, 0)), 0),
      'chainHeight', coalesce(c.head_height, 0),
      'caughtUp', coalesce(d.built_revision = d.revision and not replaced and (ended or d.cursor > d.target_height), false))
    from ${DEPLOYMENTS} d
    join forc_index.networks n on n.name = d.network
    left join forc_index.chains c on c.id = coalesce(d.chain, n.chain)
    cross join lateral (select
      coalesce(d.cursor > d.end_block, false) as ended,
      coalesce(d.chain <> n.chain, false) as replaced,
      coalesce(case when d.cursor <= c.head_height then d.problem end, case
        when n.seen_at < now() - interval '${FOLLOWER_SILENCE_SECONDS} seconds'
        then 'No worker is following network "' || n.name || '".' end, n.problem, case
        when d.cursor <= c.head_height then n.fetch_problem end) as holdup) facts
    cross join lateral (select case
      when replaced then 'The node of network "' || n.name || '" was reset, or now serves another chain than these '
        || 'rows came from. Run \`forc index deploy --reindex\` to index it afresh.'
      when d.state <> 'running' or d.role = 'previous' then d.problem
      else coalesce(d.job_problem, case when not ended then holdup end) end as detail) problem
    where d.id = ${deploymentId})`;
}

const progressQuery = `select ${progressExpression("$1")} as progress`;

/** Undefined once the deployment is gone. */
export async function readProgress(sql: Queryable, deploymentId: number): Promise<Progress | undefined> {
  const [row] = await sql.unsafe<{ progress: Progress | null }[]>(progressQuery, [deploymentId], { prepare: true });
  return row?.progress ?? undefined;
}
