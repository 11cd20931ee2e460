import { expect, test } from "vitest";
import { range } from "../indexing/ledger.ts";
import { figure, median, report } from "./measure.ts";
import { backfilled, countSwaps, EVENTS, workloadBundle } from "./stage.ts";
import { expectedSwaps, POOLS } from "./workload.ts";

test("fairness: a small indexer beside another namespace's 20 large ones", async () => {
  const stage = await backfilled(EVENTS);
  const expected = expectedSwaps(stage.height, [POOLS[99]]);
  async function timeSmall(label) {
    const times = [];
    for (const round of range(1, 3)) {
      const { seconds, schema } = await stage.timeDeploy(
        workloadBundle(`${label}${round}`, [POOLS[99]], { namespace: "small" }),
      );
      expect(await countSwaps(stage, `${schema}.Swap`)).toEqual(expected);
      times.push(seconds);
    }
    return median(times);
  }

  const alone = await timeSmall("alone");
  const large = range(1, 20).map((number) => `large${number}`);
  for (const identifier of large) await stage.upload(workloadBundle(identifier, POOLS, { namespace: "hog" }));
  const beside = await timeSmall("beside");

  for (const identifier of large) {
    expect(await stage.deployments(`hog/${identifier}`)).toMatchObject([{ status: "SYNCING" }]);
    await stage.request("DELETE", `/indexers/hog/${identifier}`);
  }
  report(
    "A small indexer beside 20 large ones",
    `${figure(beside / alone)}× its time alone (${figure(alone)} s, ${figure(beside)} s)`,
  );
});
