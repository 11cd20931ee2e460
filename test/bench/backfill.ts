import { test } from "vitest";
import { describeCpu, figure, report } from "./measure.ts";
import { backfilled, baseline, EVENTS } from "./stage.ts";

test("growth: ten times the events", async () => {
  const [small, large] = [await backfilled(EVENTS / 10), await backfilled(EVENTS)];
  report(
    "Time at 10 times the events",
    `${figure(large.seconds / small.seconds)}× (${figure(small.seconds)} s, ${figure(large.seconds)} s)`,
  );
  report(
    "Peak memory at 10 times the events",
    `${figure(large.megabytes / small.megabytes)}× (${figure(small.megabytes)} MB, ${figure(large.megabytes)} MB)`,
  );
});

test("first backfill, and the archive's size", async () => {
  const [ours, theirs] = [await backfilled(EVENTS), await baseline(EVENTS)];
  const [{ rows }] = await ours.deployments("acme/swaps");
  const [{ archive, tables }] = await ours.sql`
    select sum(pg_total_relation_size(oid)) filter (where relname like 'archive_%')::float as archive,
      sum(pg_total_relation_size(oid)) filter (where relnamespace = to_regnamespace(${ours.schema}))::float as tables
    from pg_class where relkind = 'r'`;

  report(
    "First backfill against the baseline",
    `${figure(theirs.seconds / ours.seconds)}× (${figure(EVENTS / ours.seconds)} and ${figure(EVENTS / theirs.seconds)} events/s)`,
  );
  report("  It wrote", `${JSON.stringify(rows)}, ${figure(tables / 1e6)} MB with indexes`);
  report("  It took", describeCpu(ours));
  report("  The baseline took", describeCpu(theirs));
  report(
    "Archive against the JSON",
    `${figure((100 * archive) / theirs.jsonBytes)}% (${figure(archive / 1e6)} MB, ${figure(theirs.jsonBytes / 1e6)} MB)`,
  );
});
