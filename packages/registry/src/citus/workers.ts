import type { Queryable, RegistryTransaction } from "@forc-index/postgres";
import { sql as drizzleSql } from "drizzle-orm";

export interface CitusWorker {
  readonly host: string;
  readonly port: number;
  readonly takesSchemas: boolean;
  readonly schemas: number;
  /** Null while it does not answer. */
  readonly freeBytes: number | null;
}

/** A new schema is empty, so without this all that are deployed together would go to one worker. */
const EXPECTED_SCHEMA_BYTES = 2 ** 30;

const HAS_CITUS = "select exists (select from pg_extension where extname = 'citus') as found";
const HAS_WORKERS =
  "select exists (select from pg_dist_node where groupid <> 0 and isactive and shouldhaveshards) as found";

export async function hasCitusWorkers(transaction: RegistryTransaction): Promise<boolean> {
  for (const test of [HAS_CITUS, HAS_WORKERS])
    if (!(await transaction.execute(drizzleSql.raw(test)))[0]?.found) return false;
  return true;
}

/** None unless the database is a Citus coordinator. */
export async function listCitusWorkers(sql: Queryable): Promise<CitusWorker[]> {
  if (!(await sql.unsafe(HAS_CITUS))[0]?.found) return [];
  return await sql<CitusWorker[]>`
    select nodename as host, nodeport as port, shouldhaveshards as "takesSchemas",
      case when success then result::float end as "freeBytes",
      (select count(distinct colocationid)::int from pg_dist_placement p join pg_dist_shard using (shardid)
        join pg_dist_partition using (logicalrelid) where p.groupid = node.groupid) as schemas
    from run_command_on_workers('select available_disk_size from citus_local_disk_space_stats()')
    join pg_dist_node node using (nodename, nodeport) where groupid <> 0 order by nodeid`;
}

export function chooseWorker(workers: readonly CitusWorker[]): CitusWorker | undefined {
  const roomOf = ({ freeBytes, schemas }: CitusWorker): number => (freeBytes ?? 0) - schemas * EXPECTED_SCHEMA_BYTES;
  // Disks that differ by less than that are as good as each other, so a schema is not moved for a few bytes.
  return workers
    .filter(({ takesSchemas, freeBytes }) => takesSchemas && freeBytes !== null)
    .reduce<CitusWorker | undefined>(
      (best, each) => (best && roomOf(each) < roomOf(best) + EXPECTED_SCHEMA_BYTES / 2 ? best : each),
      undefined,
    );
}
