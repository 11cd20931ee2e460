import type { BlockRange } from "@forc-index/chain";
import { callLock, type Queryable, type Sql } from "@forc-index/postgres";

/**
 * Seven weeks of mainnet. Vacuum and indexes then work on one stretch at a time, and a pruned one gives its disk back.
 * Smaller ones would cost every read a lock on each. Migration 0007 has the same number.
 */
const PARTITION_BLOCKS = 2 ** 22;

export const PARTITIONED_TABLES = [
  "archive_segments",
  "archive_chunks",
  "archive_contract_chunks",
  "archive_details",
] as const;

type PartitionedTable = (typeof PARTITIONED_TABLES)[number];

/** By pool, the name of the partition for each table and number. None is ever dropped. */
const known = new WeakMap<Sql, Map<string, string>>();

/** A table's lowest partition is what it had before it was partitioned, and takes all lower heights too. */
async function findOrAdd(transaction: Queryable, table: PartitionedTable, wanted: number): Promise<string> {
  const parent = `forc_index.${table}`;
  await callLock(transaction, "advisory_xact_lock", `forc-index partitions of ${table}`);
  const rows = await transaction<{ number: number }[]>`
    select substring(relname from '[0-9]+$')::int as number from pg_inherits join pg_class on oid = inhrelid
    where inhparent = ${parent}::regclass order by 1`;
  const number = Math.max(wanted, rows[0]?.number ?? 0);
  const name = `${parent}_${number}`;
  if (rows.some((row) => row.number === number)) return name;
  const [from, to] = [number, number + 1].map((each) => each * PARTITION_BLOCKS) as [number, number];
  // Unlike `partition of`, attaching waits for no reader or dump.
  await transaction.unsafe(`create table ${name} (like ${parent} including all);
    alter table ${parent} attach partition ${name} for values from (${from}) to (${to < 2 ** 31 ? to : "maxvalue"})`);
  return name;
}

/** Sees to it that a table can take rows of these heights, and gives their partitions' names. */
export async function addPartitions(sql: Sql, table: PartitionedTable, { from, to }: BlockRange): Promise<string[]> {
  const names = known.get(sql) ?? new Map<string, string>();
  known.set(sql, names);
  const found = new Set<string>();
  for (let number = Math.floor(from / PARTITION_BLOCKS); number * PARTITION_BLOCKS <= to; number++) {
    const key = `${table} ${number}`;
    const name = names.get(key) ?? (await sql.begin((transaction) => findOrAdd(transaction, table, number)));
    names.set(key, name);
    found.add(name);
  }
  return [...found];
}

/** In bytes, with indexes. */
export async function measureArchive(sql: Queryable): Promise<number> {
  const [{ bytes }] = await sql<[{ bytes: number }]>`
    select sum(pg_total_relation_size(inhrelid))::float as bytes from pg_inherits
    where inhparent = any(${PARTITIONED_TABLES.map((table) => `forc_index.${table}`)}::text[]::regclass[])`;
  return bytes;
}
