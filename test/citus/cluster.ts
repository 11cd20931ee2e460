import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { initialise, makeServer, runOn, runProgram, systemFolder } from "../postgres/system-server.ts";

export const lackingCitus =
  !existsSync(join(systemFolder("sharedir"), "extension/citus.control")) && "Citus is not installed";

const SETTINGS = {
  shared_preload_libraries: "citus",
  max_prepared_transactions: 400,
  wal_level: "logical",
  synchronous_commit: "local",
  "citus.node_conninfo": "sslmode=disable",
  max_worker_processes: 32,
};

/** A coordinator and two workers, which `createCitusDatabase` joins. */
export async function startCitus() {
  const coordinator = await makeServer(initialise, SETTINGS);
  await coordinator.start();
  // Installing the extension takes seconds, and copying a database that has it much less.
  await runOn(coordinator.url, (sql) => sql`create database with_citus`);
  await runOn(coordinator.url.replace(/postgres$/, "with_citus"), (sql) => sql`create extension citus`);
  await coordinator.stop();
  const workers = await Promise.all(
    [1, 2].map(() => makeServer((folder) => runProgram("cp", "-a", coordinator.folder, folder), SETTINGS)),
  );
  const servers = [coordinator, ...workers];
  await Promise.all(servers.map((server) => server.start()));
  return {
    coordinator,
    workers,
    url: coordinator.url,
    urls: servers.map(({ url }) => url),
    stop: () => Promise.all(servers.map((server) => server.remove())),
  };
}

/** `{ url, drop, addWorkers }`. With `isJoined` false, the coordinator has no workers until `addWorkers`. */
export async function createCitusDatabase(urls, { isJoined = true } = {}) {
  const name = `test_${randomBytes(8).toString("hex")}`;
  const onEach = (statement) => Promise.all(urls.map((url) => runOn(url, (sql) => sql.unsafe(statement))));
  await onEach(`create database ${name} template with_citus`);
  const own = urls.map((url) => url.replace(/postgres$/, name));
  // Copies would take each other for the same server.
  for (const url of own)
    await runOn(
      url,
      (sql) =>
        sql`update pg_dist_node_metadata set metadata = metadata || jsonb_build_object('server_id', gen_random_uuid())`,
    );
  const [port, ...workerPorts] = urls.map((url) => Number(new URL(url).port));
  const addWorkers = () =>
    runOn(own[0], async (sql) => {
      await sql`select citus_set_coordinator_host('127.0.0.1', ${port}::int)`;
      for (const each of workerPorts) await sql`select citus_add_node('127.0.0.1', ${each}::int)`;
    });
  if (isJoined) await addWorkers();
  return { url: own[0], addWorkers, drop: () => onEach(`drop database ${name} with (force)`) };
}

/** Of the worker that has a deployment's schema. */
export async function portOf(sql, deploymentId) {
  const [found] = await sql`
    select nodeport from pg_dist_shard_placement join pg_dist_shard using (shardid)
    where logicalrelid = to_regclass(${`forc_index_${deploymentId}."Paid"`})`;
  return found?.nodeport;
}

/** As the rebalancer does it, while writes go on. */
export const moveSchema = (sql, deploymentId, port) =>
  sql`select citus_schema_move(${`forc_index_${deploymentId}`}::text::regnamespace, '127.0.0.1', ${port}::int)`;
