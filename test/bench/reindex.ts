import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { expect, onTestFinished, test } from "vitest";
import { figure, report, timed } from "./measure.ts";
import { backfilled, countSwaps, EVENTS, workloadBundle } from "./stage.ts";
import { expectedSwaps, POOLS } from "./workload.ts";

/** Loads a deployment's rows from files into bare tables, and builds the same indexes, its primary keys too. */
async function timeBareCopy({ sql, schema }) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-bench-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const tables = (await sql`select tablename from pg_tables where schemaname = ${schema}`).map((row) => row.tablename);
  const indexes = await sql`select indexdef from pg_indexes where schemaname = ${schema}`;
  await sql`create schema bare`;
  for (const table of tables) {
    await sql`create table ${sql(`bare.${table}`)} (like ${sql(`${schema}.${table}`)})`;
    await pipeline(
      await sql`copy ${sql(`${schema}.${table}`)} to stdout`.readable(),
      createWriteStream(join(folder, table)),
    );
  }
  await sql`checkpoint`;
  const copy = await timed(async () => {
    for (const table of tables)
      await pipeline(
        createReadStream(join(folder, table)),
        await sql`copy ${sql(`bare.${table}`)} from stdin`.writable(),
      );
  });
  const build = await timed(async () => {
    for (const { indexdef } of indexes) await sql.unsafe(indexdef.replace(` ON ${schema}.`, " ON bare."));
  });
  await sql`drop schema bare cascade`;
  return { copy: copy.seconds, build: build.seconds };
}

test("re-index from the archive", async () => {
  const stage = await backfilled(EVENTS);
  const all = await stage.timeDeploy(workloadBundle("again"));
  expect(await countSwaps(stage, `${all.schema}.Swap`)).toEqual(stage.expected);
  const few = await stage.timeDeploy(workloadBundle("few", [POOLS[99]]));
  const expected = expectedSwaps(stage.height, [POOLS[99]]);
  expect(await countSwaps(stage, `${few.schema}.Swap`)).toEqual(expected);
  const { copy, build } = await timeBareCopy(stage);

  report(
    "Re-index against a bare COPY",
    `${figure((100 * (copy + build)) / all.seconds)}% (${figure(all.seconds)} s; ${figure(copy)} s to copy and ${figure(build)} s to index)`,
  );
  report(
    `Re-index of a contract with ${figure((100 * expected.count) / EVENTS)}% of the events`,
    `${figure((100 * few.seconds) / all.seconds)}% of the time (${figure(few.seconds)} s)`,
  );
});
