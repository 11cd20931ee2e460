import { expect, inject, test } from "vitest";
import { runOn } from "../postgres/system-server.ts";
import { describeUnless } from "../support/skip.ts";
import { figure, parentOf, report, treeCpuSeconds } from "./measure.ts";
import { backfilled, countSwaps, EVENTS, workloadBundle } from "./stage.ts";

describeUnless(!inject("citus") && "TEST_CITUS is not set")("Citus", () => {
  test("the coordinator's share of a backfill", async () => {
    const stage = await backfilled(EVENTS);
    const postmasters = await Promise.all(
      inject("citus").map((url) =>
        runOn(url, async (sql) => parentOf((await sql`select pg_backend_pid() as pid`)[0].pid)),
      ),
    );
    const before = postmasters.map(treeCpuSeconds);
    const { schema, seconds } = await stage.timeDeploy(workloadBundle("again"));
    const [coordinator, first, second] = postmasters.map((pid, place) => treeCpuSeconds(pid) - before[place]);
    expect(await countSwaps(stage, `${schema}.Swap`)).toEqual(stage.expected);
    const workers = first + second;
    report(
      "The coordinator's share of Postgres's CPU",
      `${figure((100 * coordinator) / (coordinator + workers))}% (${figure(coordinator)} and ${figure(workers)} s, in ${figure(seconds)} s)`,
    );
    report("  Workers of its own size that it can feed", figure(workers / coordinator));
  });
});
