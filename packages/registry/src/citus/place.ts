import type { Queryable, RegistryTransaction, Sql } from "@forc-index/postgres";
import { deploymentSchema, shardCursorName } from "@forc-index/tables";
import { sql as drizzleSql } from "drizzle-orm";
import { REGISTRY_CHANNEL } from "../deployments/changes.ts";
import { appendLogLines } from "../deployments/log-lines.ts";
import { type CitusWorker, chooseWorker, hasCitusWorkers, listCitusWorkers } from "./workers.ts";

const UNPLACED = "placement is null and role <> 'retired'";

export async function countUnplaced(sql: Queryable): Promise<number> {
  return (await sql.unsafe(`select count(*)::int from forc_index.deployments where ${UNPLACED}`))[0]?.count;
}

/** Asks for the deployments on the coordinator to be placed. Gives how many those are, or undefined without workers. */
export async function requestPlacement(transaction: RegistryTransaction): Promise<number | undefined> {
  if (!(await hasCitusWorkers(transaction))) return undefined;
  const asked = await transaction.execute(
    drizzleSql.raw(
      `update forc_index.deployments set placement = 'wanted' where ${UNPLACED} returning pg_notify('${REGISTRY_CHANNEL}', namespace)`,
    ),
  );
  return asked.length;
}

async function findHost(sql: Queryable, id: number): Promise<Pick<CitusWorker, "host" | "port"> | undefined> {
  const [found] = await sql<CitusWorker[]>`
    select nodename as host, nodeport as port from pg_dist_shard_placement join pg_dist_shard using (shardid)
    where logicalrelid = to_regclass(${shardCursorName(id)})`;
  return found;
}

async function distribute(transaction: Queryable, id: number): Promise<void> {
  const schema = deploymentSchema(id);
  await transaction.unsafe(`create table ${shardCursorName(id)} (next_block integer not null)`);
  // Citus moves a table while it is being written only if its rows can be told apart.
  const keyless = await transaction<{ name: string }[]>`
    select oid::regclass::text as name from pg_class c where relnamespace = to_regnamespace(${schema}) and relkind = 'r'
      and not exists (select from pg_index where indrelid = c.oid and indisprimary)`;
  for (const { name } of keyless) await transaction.unsafe(`alter table ${name} replica identity full`);
  const [{ next_block }] = await transaction<
    [{ next_block: number }]
  >`select next_block from forc_index.deployments where id = ${id}`;
  await transaction.unsafe(`insert into ${shardCursorName(id)} values (${next_block})`);
  await transaction`select citus_schema_distribute(${schema}::text::regnamespace)`;
}

/**
 * Puts a deployment's schema on the Citus worker with most room. No slice commits meanwhile. If it is cut short, the
 * next call goes on from there.
 */
export async function placeDeployment(sql: Sql, id: number): Promise<void> {
  const before = await findHost(sql, id);
  const isAt = (place: typeof before, { host, port }: CitusWorker): boolean =>
    place?.host === host && place.port === port;
  const workers = await listCitusWorkers(sql);
  const target = chooseWorker(workers.map((each) => ({ ...each, schemas: each.schemas - Number(isAt(before, each)) })));
  if (!target) throw new Error("No Citus worker that takes schemas answers.");
  if (!before) await sql.begin((transaction) => distribute(transaction, id));
  // Citus takes its workers in turn, whatever room they have.
  if (!isAt(await findHost(sql, id), target))
    await sql`select citus_schema_move(${deploymentSchema(id)}::text::regnamespace, ${target.host}::text, ${target.port}::int, 'block_writes')`;
  await sql`
    update forc_index.deployments set placement = 'placed', job_problem = null where id = ${id}
    returning pg_notify(${REGISTRY_CHANNEL}, namespace)`;
  await appendLogLines(sql, id, [
    { level: "info", blockHeight: null, message: "Its tables are now on a Citus worker." },
  ]);
}
