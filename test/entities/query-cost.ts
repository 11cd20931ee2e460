import { analysisTargets, wantedIndexes } from "../../packages/tables/src/layout/wanted-indexes.ts";

/** Builds the indexes that a deployment has after its backfill, or else `indexes`, and gathers statistics. */
export async function finishBackfill(sql, deploymentId, model, indexes = wantedIndexes(deploymentId, model)) {
  for (const [name, definition] of indexes) await sql.unsafe(`create index if not exists "${name}" ${definition}`);
  await sql.unsafe(`vacuum analyze ${model.tables.flatMap((table) => analysisTargets(deploymentId, table))}`);
}

/** How many pages of tables and indexes a statement reads when it runs. */
export async function buffersOf(sql, { text, values = [] }) {
  const [[[{ Plan }]]] = await sql
    .unsafe(`explain (analyze, buffers, timing off, format json) ${text}`, values)
    .values();
  return Plan["Shared Hit Blocks"] + Plan["Shared Read Blocks"];
}
