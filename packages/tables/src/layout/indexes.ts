import type { Queryable, Sql } from "@forc-index/postgres";
import { runSideBySide } from "@forc-index/postgres";
import { isEntityTable, type Model } from "@forc-index/schema";
import { columnIndex } from "../entities/entity-indexes.ts";
import { deploymentSchema, quoteName } from "./sql-names.ts";
import { analysisTargets, wantedIndexes } from "./wanted-indexes.ts";

/** For smaller tables than these together, a commit after each index would be most of the work. */
const LARGE_BYTES = 8 * 1024 * 1024;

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

/** Drops the indexes that are not wanted, and gives the statements that make the missing ones. */
async function planBuilds(sql: Queryable, deploymentId: number, model: Model, inUse: boolean): Promise<string[]> {
  const schema = deploymentSchema(deploymentId);
  const missing = wantedIndexes(deploymentId, model);
  const manner = inUse ? "concurrently" : "";
  const existing = await sql<{ name: string; valid: boolean }[]>`
    select relname as name, indisvalid as valid from pg_index join pg_class on pg_class.oid = indexrelid
    where relnamespace = to_regnamespace(${schema}) and starts_with(relname, 'ix#')`;
  for (const { name, valid } of existing) {
    if (!(valid && missing.delete(name))) await sql.unsafe(`drop index ${manner} ${schema}.${quoteName(name)}`);
  }
  for (const name of await findServedOnDemand(sql, deploymentId, model)) missing.delete(name);
  return [...missing].map(([name, definition]) => `create index ${manner} ${quoteName(name)} ${definition}`);
}

async function reconcile(pool: Sql, own: Queryable, deploymentId: number, model: Model, inUse: boolean): Promise<void> {
  const builds = await planBuilds(own, deploymentId, model, inUse);
  if (inUse) {
    for (const build of builds) await own.unsafe(build);
    return;
  }
  // Until its first statistics exist, the planner would pass the new indexes over.
  const analysis = `analyze ${model.tables.flatMap((table) => analysisTargets(deploymentId, table)).join(", ")}`;
  const [size] = await own<{ isLarge: boolean }[]>`
    select sum(pg_relation_size(oid)) > ${LARGE_BYTES} as "isLarge" from pg_class
    where relnamespace = to_regnamespace(${deploymentSchema(deploymentId)}) and relkind = 'r'`;
  if (size?.isLarge) await runSideBySide(pool, own, [...builds, analysis]);
  else await own.unsafe([...builds, analysis].join(";"));
}

/**
 * Makes a deployment's indexes those of its model. `inUse` takes the slower way that holds up no writes.
 *
 * @returns false if another worker is at it.
 */
export async function buildIndexes(sql: Sql, deploymentId: number, model: Model, inUse: boolean): Promise<boolean> {
  const connection = await sql.reserve();
  const lock = `forc-index indexes ${deploymentId}`;
  try {
    const [attempt] = await connection`select pg_try_advisory_lock(hashtextextended(${lock}, 0)) as taken`;
    if (!attempt?.taken) return false;
    try {
      await reconcile(sql, connection, deploymentId, model, inUse);
    } finally {
      await connection`select pg_advisory_unlock(hashtextextended(${lock}, 0))`;
    }
    return true;
  } finally {
    connection.release();
  }
}
