import type { Queryable } from "@forc-index/postgres";

export const TRAFFIC_DAYS = 7;

export interface TrafficHour {
  readonly hour: Date;
  readonly queries: number;
  readonly errors: number;
}

/** Oldest first. An hour with no query is left out. */
export async function readTraffic(sql: Queryable, namespace: string): Promise<TrafficHour[]> {
  return await sql<TrafficHour[]>`
    select hour, queries::float, errors::float from forc_index.query_traffic where namespace = ${namespace} order by hour`;
}

/** Deletes old traffic, and what a released namespace has left once nothing in it counts. */
export async function pruneUsage(sql: Queryable): Promise<void> {
  await sql`delete from forc_index.query_traffic where hour < now() - ${TRAFFIC_DAYS} * interval '1 day'`;
  await sql`
    delete from forc_index.namespace_usage u
    where kept_overrides = '{}' and coalesce(greatest(handler_day, fetch_day) < (now() at time zone 'UTC')::date, true)
      and not exists (select from forc_index.namespaces where name = u.namespace)`;
}
