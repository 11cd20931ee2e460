import type { Queryable } from "./database.ts";

/** A backfill outgrows its statistics long before autovacuum looks, and searches would then take the wrong index. */
export async function refreshStatistics(sql: Queryable, table: string): Promise<void> {
  const [row] = await sql`
    select pg_relation_size(oid) / current_setting('block_size')::bigint > 2 * relpages + 8 as doubled
    from pg_class where oid = to_regclass(${table})`;
  if (row?.doubled) await sql.unsafe(`analyze (skip_locked) ${table}`);
}
