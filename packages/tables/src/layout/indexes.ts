import type { Queryable, Sql } from "@forc-index/postgres";
import { runInTransaction, runSideBySide, withoutLockTimeout } from "@forc-index/postgres";
import { isEntityTable, type Model } from "@forc-index/schema";
import { columnIndex } from "../entities/entity-indexes.ts";
import { isDistributed, measureTables } from "./sizes.ts";
import { deploymentSchema, quoteName } from "./sql-names.ts";
import { analysisTargets, wantedIndexes } from "./wanted-indexes.ts";

/** Indexes on less than this take a moment: they share commits, and a handler's search makes its own on the spot. */
export const LARGE_BYTES = 8 * 1024 * 1024;
/** Each keeps its locks until the commit. */
const STATEMENTS_PER_COMMIT = 100;
/** Raise it with any change to which indexes a model gets. Deployments that are in use then get those too. */
export const INDEX_VERSION = 2;

/** The indexes that would repeat one made for a handler's search. Those stay, whatever the model asks for. */
async function findServedOnDemand(sql: Queryable, deploymentId: number, model: Model): Promise<string[]> {
  const rows = await sql<{ name: string }[]>`
    select relname as name from pg_class
    where relnamespace = to_regnamespace(${deploymentSchema(deploymentId)}) and starts_with(relname, 'find#')`;
  const made = new Set(rows.map(({ name }) => name));
  return model.tables
    .filter(isEntityTable)
    .flatMap((table) =>
      table.columns
        .filter((column) => made.has(columnIndex({ deploymentId, table }, column, "find")[0]))
        .map((column) => columnIndex({ deploymentId, table }, column, "ix")[0]),
    );
}

interface IndexChanges {
  /** What follows `create index <name>`, by name. */
  readonly missing: ReadonlyMap<string, string>;
  /** Left by a build that was cut short. */
  readonly invalid: readonly string[];
  readonly unwanted: readonly string[];
}

async function listChanges(sql: Queryable, deploymentId: number, model: Model): Promise<IndexChanges> {
  const schema = deploymentSchema(deploymentId);
  const missing = wantedIndexes(deploymentId, model);
  const existing = await sql<{ name: string; valid: boolean }[]>`
    select relname as name, indisvalid as valid from pg_index join pg_class on pg_class.oid = indexrelid
    where relnamespace = to_regnamespace(${schema}) and starts_with(relname, 'ix#')`;
  const invalid: string[] = [];
  const unwanted: string[] = [];
  for (const { name, valid } of existing) {
    const qualified = `${schema}.${quoteName(name)}`;
    if (!missing.has(name)) unwanted.push(qualified);
    else if (valid) missing.delete(name);
    else invalid.push(qualified);
  }
  for (const name of await findServedOnDemand(sql, deploymentId, model)) missing.delete(name);
  return { missing, invalid, unwanted };
}

/** Whether building its indexes may take more than a few seconds. */
export async function hasLargeTables(sql: Queryable, deploymentId: number): Promise<boolean> {
  return (await measureTables(sql, deploymentId, "rows")) > LARGE_BYTES;
}

/**
 * Makes a deployment's first indexes the quick way, which holds up its writes but waits for no reader. Large tables
 * also use what `pool` can spare.
 */
export async function buildIndexes(
  pool: Sql,
  connection: Queryable,
  deploymentId: number,
  model: Model,
): Promise<void> {
  const { missing, invalid, unwanted } = await listChanges(connection, deploymentId, model);
  for (const index of [...invalid, ...unwanted]) await connection.unsafe(`drop index ${index}`);
  const onWorker = await isDistributed(connection, deploymentId);
  const statements = [
    ...[...missing].map(([name, definition]) => `create index ${quoteName(name)} ${definition}`),
    // Until its first statistics exist, the planner would pass the new indexes over.
    ...model.tables
      .flatMap((table) => analysisTargets(deploymentId, table, onWorker))
      .map((target) => `analyze (skip_locked) ${target}`),
  ];
  if (await hasLargeTables(connection, deploymentId)) return await runSideBySide(pool, connection, statements);
  while (statements.length > 0) await runInTransaction(connection, statements.splice(0, STATEMENTS_PER_COMMIT));
}

/**
 * Makes the indexes of a deployment in use those of its model, and holds up neither its writes nor its readers.
 * Postgres has each new index wait for every transaction that is older than it, such as a dump's.
 */
export async function updateIndexes(connection: Queryable, deploymentId: number, model: Model): Promise<void> {
  const { missing, invalid, unwanted } = await listChanges(connection, deploymentId, model);
  for (const index of invalid) await connection.unsafe(`drop index concurrently ${index}`);
  for (const [name, definition] of missing) {
    // Someone's lock on this one table times out here, so that other builds can go first. The wait for old snapshots
    // has no time-out: it would be the same for any other build, and giving up would throw the work away.
    const table = /^on (\w+\."(?:[^"]|"")+")/.exec(definition)?.[1];
    await runInTransaction(connection, [`lock ${table} in share update exclusive mode`]);
    await withoutLockTimeout(connection, `create index concurrently ${quoteName(name)} ${definition}`);
  }
  for (const index of unwanted) await connection.unsafe(`drop index concurrently ${index}`);
}
