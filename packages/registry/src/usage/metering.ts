import type { Queryable } from "@forc-index/postgres";

/** Each costs a look at every file of every table. Backfills come first, and then those measured the longest ago. */
const MEASURED_PER_ROUND = 20;

/** Measures the deployments that have changed, and the others once an hour, since vacuuming changes sizes too. */
export async function measureStorage(sql: Queryable): Promise<void> {
  await sql`
    with due as (
      select d.id, current.state from forc_index.deployments d
      left join forc_index.deployment_usage u on u.deployment = d.id
      cross join lateral (select md5(concat_ws(' ', row_counts, built_revision, handler_ms)) as state) current
      where role <> 'retired' and (measured_state is distinct from current.state or measured_at < now() - interval '1 hour')
      order by built_revision is not null, measured_at nulls first limit ${MEASURED_PER_ROUND})
    insert into forc_index.deployment_usage (deployment, measured_state, measured_at, storage_bytes)
    select due.id, due.state, now(), coalesce(sum(pg_total_relation_size(c.oid)), 0) from due
    left join pg_namespace n on n.nspname = 'forc_index_' || due.id
    left join pg_class c on c.relnamespace = n.oid and c.relkind = 'r'
    group by due.id, due.state order by due.id
    on conflict (deployment) do update
    set measured_state = excluded.measured_state, measured_at = now(), storage_bytes = excluded.storage_bytes`;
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
    select namespace, (now() at time zone 'UTC')::date, sum(ms) from counted
    join forc_index.namespaces n on n.name = namespace group by namespace order by namespace
    on conflict (namespace) do update set handler_day = excluded.handler_day,
      handler_ms = excluded.handler_ms + case when u.handler_day = excluded.handler_day then u.handler_ms else 0 end`;
}

export interface QueryCount {
  readonly namespace: string;
  readonly queries: number;
  /** Whether some went over the namespace's rate. */
  readonly throttled: boolean;
}

/** Names that nobody has claimed are passed over. */
export async function countQueries(sql: Queryable, counts: readonly QueryCount[]): Promise<void> {
  await sql`
    insert into forc_index.namespace_usage as u (namespace, query_minute, queries, throttled_at)
    select namespace, date_trunc('minute', now()), queries, case when throttled then now() end
    from json_to_recordset(${JSON.stringify(counts)}::text::json) counts (namespace text, queries bigint, throttled boolean)
    join forc_index.namespaces n on n.name = namespace order by namespace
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
