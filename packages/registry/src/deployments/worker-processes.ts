import type { Queryable } from "@forc-index/postgres";

export interface WorkerProcess {
  /** Its host and process id. */
  readonly name: string;
  readonly startedAt: Date;
  readonly memoryBytes: number;
  readonly secondsSinceSeen: number;
}

/** A worker's sign of life. One that has given none for ten minutes is forgotten. */
export async function reportWorker(sql: Queryable, name: string, memoryBytes: number): Promise<void> {
  await sql`
    with gone as (delete from forc_index.worker_processes where seen_at < now() - interval '10 minutes' and name <> ${name})
    insert into forc_index.worker_processes (name, memory_bytes) values (${name}, ${memoryBytes})
    on conflict (name) do update set seen_at = now(), memory_bytes = excluded.memory_bytes`;
}

export async function listWorkers(sql: Queryable): Promise<WorkerProcess[]> {
  return await sql<WorkerProcess[]>`
    select name, started_at as "startedAt", memory_bytes::float as "memoryBytes",
      extract(epoch from now() - seen_at)::float as "secondsSinceSeen"
    from forc_index.worker_processes order by seen_at < now() - interval '30 seconds', name`;
}
