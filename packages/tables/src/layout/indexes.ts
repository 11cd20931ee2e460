import type { Queryable, Sql } from "@forc-index/postgres";
import { runSideBySide } from "@forc-index/postgres";
import {
  type Column,
  fitSqlName,
  isEntityTable,
  type Model,
  type Scalar,
  scalars,
  type Table,
} from "@forc-index/schema";
import { columnIndex, entityIndexes } from "../entities/entity-indexes.ts";
import { historyName, idsName } from "../entities/entity-layout.ts";
import { deploymentSchema, quoteName, tableName } from "./sql-names.ts";

/** For smaller tables than these together, a commit after each index would be most of the work. */
const LARGE_BYTES = 8 * 1024 * 1024;

/** A btree refuses a value over 2,700 bytes, which would let one long string stop an indexer. */
export function indexKind({ name, shape }: Column): "btree" | "hash" {
  if (shape.kind === "list") return "hash";
  if (shape.kind !== "scalar" || name === "_id") return "btree";
  const { family, bytes }: Scalar = scalars[shape.scalar];
  return family === "text" || family === "json" || (family === "hex" && bytes === undefined) ? "hash" : "btree";
}

/** What follows `create index <name>`, by name. */
function wantedIndexes(deploymentId: number, model: Model): Map<string, string> {
  const wanted = new Map<string, string>();
  for (const table of model.tables) {
    if (isEntityTable(table)) {
      for (const [name, definition] of entityIndexes({ deploymentId, table })) wanted.set(name, definition);
      continue;
    }
    for (const column of table.columns) {
      if (column.name === "_id" || !table.indexes.includes(column.name)) continue;
      const kind = indexKind(column);
      // With `_id` after it, one index serves a filter or an order on the column together with chain order. A hash
      // that only a transaction's own rows share has no use for that.
      const keys = kind === "btree" && column.name !== "_tx_id" ? [column.name, "_id"] : [column.name];
      wanted.set(
        fitSqlName(`ix#${table.name}.${column.name}`),
        `on ${tableName(deploymentId, table)} using ${kind} (${keys.map(quoteName).join(", ")})`,
      );
    }
  }
  return wanted;
}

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

/** An event table's other columns can wait for autovacuum. */
function analysisTargets(deploymentId: number, table: Table): string[] {
  const own = tableName(deploymentId, table);
  if (!isEntityTable(table)) return [`${own} (${[...new Set(["_id", ...table.indexes])].map(quoteName).join(", ")})`];
  if (table.immutable) return [own];
  return [own, historyName({ deploymentId, table }), idsName({ deploymentId, table })];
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
