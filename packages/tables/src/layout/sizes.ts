import type { Queryable } from "@forc-index/postgres";
import { deploymentSchema, shardCursorName } from "./sql-names.ts";

/** On Citus the coordinator's own copy of a table is empty, so its size must be asked of the worker. */
export async function isDistributed(sql: Queryable, deploymentId: number): Promise<boolean> {
  const [row] = await sql`select to_regclass(${shardCursorName(deploymentId)}) is not null as found`;
  return row?.found;
}

/** The bytes of a deployment's tables, or of the one with this qualified name. */
export async function measureTables(
  sql: Queryable,
  deploymentId: number,
  parts: "rows" | "rows and indexes",
  table?: string,
): Promise<number> {
  const size = `${(await isDistributed(sql, deploymentId)) ? "citus" : "pg"}_${parts === "rows" ? "" : "total_"}relation_size`;
  // pg_class has no index on a table's schema, and pg_depend has.
  const ofSchema = sql`oid = any(array(select objid from pg_depend
    where refclassid = 'pg_namespace'::regclass and refobjid = to_regnamespace(${deploymentSchema(deploymentId)}) and classid = 'pg_class'::regclass))`;
  const [{ bytes }] = await sql<[{ bytes: number }]>`
    select coalesce(sum(${sql.unsafe(size)}(oid)), 0)::float as bytes from pg_class
    where relkind = 'r' and ${table ? sql`oid = to_regclass(${table})` : ofSchema}`;
  return bytes;
}
