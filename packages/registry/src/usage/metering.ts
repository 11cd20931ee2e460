import type { Queryable } from "@forc-index/postgres";
import { measureTables } from "@forc-index/tables";

/** Each costs a look at every file of every table. Backfills come first, and then those measured the longest ago. */
const MEASURED_PER_ROUND = 20;
/** Beyond the first few, a round ends after so long, or it would show in the time that the tip takes. */
const [ALWAYS_MEASURED, ROUND_MS] = [4, 30];
/** About what a row of the registry takes beyond its text, with its indexes. */
const ROW_BYTES = 128;

/** Measures the deployments that have changed, and the others once an hour, since vacuuming changes sizes too. */
export async function measureStorage(sql: Queryable): Promise<void> {
  const due = await sql<{ id: number; state: string }[]>`
    select d.id, current.state from forc_index.deployments d
    left join forc_index.deployment_usage u on u.deployment = d.id
    cross join lateral (select md5(concat_ws(' ', row_counts, built_revision, handler_ms, handler_writes)) as state) current
    where role <> 'retired' and (measured_state is distinct from current.state or measured_at < now() - interval '1 hour')
    order by built_revision is not null, measured_at nulls first limit ${MEASURED_PER_ROUND}`;
  const deadline = performance.now() + ROUND_MS;
  for (const [place, { id, state }] of due.entries()) {
    if (place >= ALWAYS_MEASURED && performance.now() > deadline) return;
    // One that is locked, or on a worker that is away, keeps its last figure and goes to the back.
    const bytes = await measureTables(sql, id, "rows and indexes").catch(() => null);
    await sql`
      insert into forc_index.deployment_usage as u (deployment, measured_state, measured_at, contracts, storage_bytes)
      select id, ${bytes === null ? null : state}, now(), contracts, ${bytes ?? 0}::bigint + pg_column_size(bundle)
        + (select coalesce(sum(pg_column_size(message) + ${ROW_BYTES}), 0) from forc_index.log_lines where deployment = d.id)
        + contracts * ${2 * ROW_BYTES}
      from forc_index.deployments d, (select count(*) as contracts from forc_index.deployment_contracts where deployment = ${id}) own
      where id = ${id}
      on conflict (deployment) do update set measured_state = excluded.measured_state, measured_at = now(), contracts = excluded.contracts,
        storage_bytes = case when excluded.measured_state is null then u.storage_bytes else excluded.storage_bytes end`;
  }
}

/** Adds what handlers have taken since the last time to their namespace's day, where it outlasts the deployment. */
export async function countHandlerTime(sql: Queryable): Promise<void> {
  await sql`
    with fresh as (
      select d.id, namespace, handler_ms, counted_handler_ms from forc_index.deployments d
      join forc_index.deployment_usage u on u.deployment = d.id where handler_ms > counted_handler_ms
    ), counted as (
      update forc_index.deployment_usage u set counted_handler_ms = fresh.handler_ms from fresh
      where u.deployment = fresh.id and u.counted_handler_ms = fresh.counted_handler_ms
      returning namespace, fresh.handler_ms - fresh.counted_handler_ms as ms
    )
    insert into forc_index.namespace_usage as u (namespace, handler_day, handler_ms)
    select namespace, (now() at time zone 'UTC')::date, sum(ms) from counted group by namespace order by namespace
    on conflict (namespace) do update set handler_day = excluded.handler_day,
      handler_ms = excluded.handler_ms + case when u.handler_day = excluded.handler_day then u.handler_ms else 0 end`;
}

/** Adds what has just been fetched for a deployment to its namespace's day. */
export async function countFetched(
  sql: Queryable,
  deploymentId: number,
  { historyBytes = 0, contractReads = 0 }: { readonly historyBytes?: number; readonly contractReads?: number },
): Promise<void> {
  if (historyBytes + contractReads === 0) return;
  await sql`
    insert into forc_index.namespace_usage as u (namespace, fetch_day, history_bytes, contract_reads)
    select namespace, (now() at time zone 'UTC')::date, ${historyBytes}, ${contractReads} from forc_index.deployments where id = ${deploymentId}
    on conflict (namespace) do update set fetch_day = excluded.fetch_day,
      history_bytes = excluded.history_bytes + case when u.fetch_day = excluded.fetch_day then u.history_bytes else 0 end,
      contract_reads = excluded.contract_reads + case when u.fetch_day = excluded.fetch_day then u.contract_reads else 0 end`;
}

export interface QueryCount {
  readonly namespace: string;
  readonly queries: number;
  readonly errors: number;
  /** Whether some went over the namespace's rate. */
  readonly throttled: boolean;
}

/** Names that nobody has claimed are passed over. */
export async function countQueries(sql: Queryable, counts: readonly QueryCount[]): Promise<void> {
  await sql`
    with counts as (
      select given.* from json_to_recordset(${JSON.stringify(counts)}::text::json) given (namespace text, queries bigint, errors bigint, throttled boolean)
      join forc_index.namespaces n on n.name = namespace
    ), traffic as (
      insert into forc_index.query_traffic as t (namespace, hour, queries, errors)
      select namespace, date_trunc('hour', now()), queries, errors from counts order by namespace
      on conflict (namespace, hour) do update set queries = t.queries + excluded.queries, errors = t.errors + excluded.errors
    )
    insert into forc_index.namespace_usage as u (namespace, query_minute, queries, throttled_at)
    select namespace, date_trunc('minute', now()), queries, case when throttled then now() end
    from counts order by namespace
    on conflict (namespace) do update set query_minute = excluded.query_minute,
      queries = excluded.queries + case when u.query_minute = excluded.query_minute then u.queries else 0 end,
      queries_before = case excluded.query_minute - u.query_minute
        when interval '0' then u.queries_before when interval '1 minute' then u.queries else 0 end,
      throttled_at = coalesce(excluded.throttled_at, u.throttled_at)`;
}

/** By namespace, for those whose rate of queries the operator has set. */
export async function readQueryRates(sql: Queryable): Promise<Map<string, number>> {
  const rows = await sql<{ name: string; rate: number }[]>`
    select name, (quota_overrides ->> 'queriesPerSecond')::float as rate from forc_index.namespaces
    where quota_overrides ? 'queriesPerSecond'`;
  return new Map(rows.map(({ name, rate }) => [name, rate]));
}
