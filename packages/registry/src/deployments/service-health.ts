import { measureArchive } from "@forc-index/archive";
import type { Queryable } from "@forc-index/postgres";
import type { IndexingQueue } from "./life-cycle.ts";
import { type DeploymentStatus, progressExpression } from "./progress.ts";

/** Says that a job has just made its way through a queue. */
export async function recordHeartbeat(sql: Queryable, queue: IndexingQueue): Promise<void> {
  await sql`insert into forc_index.queue_pulses (lane) values (${queue}) on conflict (lane) do update set seen_at = now()`;
}

/** By queue, the seconds since its last heartbeat. One that has had none is left out. */
export async function readHeartbeats(sql: Queryable): Promise<Map<IndexingQueue, number>> {
  const rows = await sql<{ queue: IndexingQueue; seconds: number }[]>`
    select lane as queue, extract(epoch from now() - seen_at)::float as seconds from forc_index.queue_pulses`;
  return new Map(rows.map(({ queue, seconds }) => [queue, seconds]));
}

export interface DeploymentTally {
  readonly network: string;
  /** HELD is STOPPED by a quota. */
  readonly status: DeploymentStatus | "HELD";
  readonly count: number;
}

export async function tallyDeployments(sql: Queryable): Promise<DeploymentTally[]> {
  return await sql<DeploymentTally[]>`
    select network, count(*)::int,
      case when state = 'held' then 'HELD' else ${sql.unsafe(progressExpression("listed.id"))} ->> 'status' end as status
    from forc_index.deployments listed where role in ('live', 'pending') group by 1, 3`;
}

/** In bytes. The tables' figure is as upkeep last measured it. */
export async function readStorageTotals(sql: Queryable): Promise<{ archive: number; tables: number }> {
  const [{ tables }] = await sql<[{ tables: number }]>`
    select coalesce(sum(storage_bytes), 0)::float as tables from forc_index.deployment_usage`;
  return { archive: await measureArchive(sql), tables };
}
