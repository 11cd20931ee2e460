import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "graphql-sse";
import { expect, onTestFinished, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { figure, median, percentile, report } from "./measure.ts";
import { startService } from "./stage.ts";

const INDEXERS = Number(process.env.BENCH_INDEXERS ?? 200);
const NAMESPACES = INDEXERS / 4;
/** Each Postgres connection meets each table for the first time in the first blocks. */
const [WARM_UP_BLOCKS, BLOCKS] = [10, 40];

test("latency: from a block on the node to a row in a subscriber's hands", async () => {
  const node = await startNode([makeBlock(0)]);
  const service = await startService(node.url);
  onTestFinished(() => service.stop());
  const contracts = range(1, INDEXERS).map((number) => makeId(`contract ${number}`));
  const appended = [];
  let arrivals = [];
  for (const [place, id] of contracts.entries()) {
    const name = { namespace: `team${place % NAMESPACES}`, identifier: `app${place}` };
    await service.upload(makeBundle(ledger({ ids: [id] }), name));
    const client = createClient({ url: `${service.url}/api/${name.namespace}/${name.identifier}` });
    onTestFinished(() => client.dispose());
    const next = ({ data }) => {
      const height = Number(data.Paid.node.amount);
      arrivals.push({ row: `${place} ${height}`, ms: performance.now() - appended[height] });
    };
    client.subscribe(
      { query: "subscription { Paid(fromBlock: 1) { node { amount } } }" },
      { next, error: console.error, complete() {} },
    );
  }
  for (const id of range(1, INDEXERS)) await service.untilCaughtUp(id);

  let height = 0;
  async function run(blocks, active) {
    arrivals = [];
    const expected = [];
    for (let left = blocks; left > 0; left--) {
      height++;
      const places = range(1, active).map((offset) => (height * active + offset) % INDEXERS);
      expected.push(...places.map((place) => `${place} ${height}`));
      node.append([
        makeBlock(
          height,
          places.map((place) => payment(height, contracts[place])),
        ),
      ]);
      appended[height] = performance.now();
      // Not quite a second, so that blocks fall on every phase of the polling.
      await sleep(993);
    }
    await eventually(() => expect(arrivals.map(({ row }) => row).sort()).toEqual(expected.sort()));
    return arrivals.map(({ ms }) => ms);
  }

  await run(WARM_UP_BLOCKS, INDEXERS);
  for (const active of process.env.BENCH_ACTIVE ? [Number(process.env.BENCH_ACTIVE)] : [INDEXERS / 10, INDEXERS]) {
    const { times, cpu } = await service.withCpu(async () => ({ times: await run(BLOCKS, active) }));
    report(
      `Block to subscriber, ${active} of ${INDEXERS} indexers in each block`,
      `p95 ${figure(percentile(times, 0.95))} ms, median ${figure(median(times))} ms`,
    );
    const perBlock = (seconds) => `${figure((1000 * seconds) / BLOCKS)} ms`;
    report("  CPU for each block", `service ${perBlock(cpu.service)}, postgres ${perBlock(cpu.postgres)}`);
  }
});
