import type { Queryable } from "./database.ts";

const HAS_DOUBLED = `select pg_relation_size(oid) / current_setting('block_size')::bigint > 2 * relpages + 8 as doubled
  from pg_class where oid = to_regclass`;

/** A backfill outgrows its statistics long before autovacuum looks, and searches would then take the wrong index. */
export async function refreshStatistics(sql: Queryable, table: string, isDistributed = false): Promise<void> {
  const [row] = await (isDistributed
    ? sql`select result = 't' as doubled from run_command_on_shards(${table}::text::regclass, ${`${HAS_DOUBLED}(%L)`})`
    : sql.unsafe(`${HAS_DOUBLED}($1)`, [table], { prepare: true }));
  if (row?.doubled) await sql.unsafe(`analyze (skip_locked) ${table}`);
}
