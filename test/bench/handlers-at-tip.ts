import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";
import { figure, median, peakMegabytes, report } from "./measure.ts";
import { startService } from "./stage.ts";

const DEPLOYMENTS = Number(process.env.BENCH_INDEXERS ?? 200);
/** Of the larger run. The smaller has ten times as many, so both warm up on and are timed over as many turns. */
const [WARM_UP_BLOCKS, BLOCKS] = [5, Number(process.env.BENCH_BLOCKS ?? 20)];
const POLL_MS = 10;

/** A service of its own in which every block pays each of `count` deployments. Times are for one deployment's turn. */
async function followTip(count, warmUpBlocks, blocks) {
  const node = await startNode([makeBlock(0)]);
  const service = await startService(node.url);
  onTestFinished(() => service.stop());
  const { sql } = service;
  const { entities, handlers } = withHandlers(makeBundle(ledger()), TOTAL, ADD_TO_TOTAL);
  const tenants = range(1, count).map((number) => ({
    number,
    contract: makeId(`contract ${number}`),
    name: { namespace: `team${Math.ceil(number / 4)}`, identifier: `app${number}` },
  }));
  for (const { contract, name } of tenants) {
    await service.upload({ ...makeBundle(ledger({ ids: [contract] }), name), entities, handlers });
  }
  for (const { number } of tenants) await service.untilCaughtUp(number);

  /** From when the archive has the block, since the wait for the next poll of the node would flatter the larger run. */
  async function timeBlock(height) {
    const payments = tenants.map(({ number, contract }) => payment(height * number, contract));
    node.append([makeBlock(height, payments)]);
    for (let archivedAt; ; await sleep(POLL_MS)) {
      const [{ archived, done, problem }] = await sql`
        select (select max(to_block) from forc_index.archive_ranges) >= ${height} as archived,
          min(handler_writes) >= ${height} as done, max(problem) as problem
        from forc_index.deployments`;
      if (problem) throw new Error(problem);
      if (archived) archivedAt ??= performance.now();
      if (done) return performance.now() - archivedAt;
    }
  }

  async function timeBlocks(from, to) {
    const times = [];
    for (const height of range(from, to)) times.push(await timeBlock(height));
    return { times };
  }

  const last = warmUpBlocks + blocks;
  await timeBlocks(1, warmUpBlocks);
  const { times, cpu } = await service.withCpu(() => timeBlocks(warmUpBlocks + 1, last));
  const megabytes = peakMegabytes(service.pid);
  for (const { number, name } of tenants) {
    const schema = `"${name.namespace}.${name.identifier}"`;
    const sum = (number * last * (last + 1)) / 2;
    const totals = await sql.unsafe(`
      select sum::int, count::int from ${schema}."Total"
      union all select sum(amount)::int, count(*)::int from ${schema}."Paid"`);
    expect([...totals]).toEqual([0, 1].map(() => ({ sum, count: last })));
  }
  await service.stop();
  const perTurn = (seconds) => (1000 * seconds) / (blocks * count);
  return {
    count,
    megabytes,
    ms: median(times) / count,
    serviceMs: perTurn(cpu.service),
    postgresMs: perTurn(cpu.postgres),
  };
}

test("handlers at the tip: ten times the deployments, all active in every block", async () => {
  const few = await followTip(DEPLOYMENTS / 10, 10 * WARM_UP_BLOCKS, 10 * BLOCKS);
  const many = await followTip(DEPLOYMENTS, WARM_UP_BLOCKS, BLOCKS);
  const compare = (key) => `${figure(many[key] / few[key])}× (${figure(many[key])} ms, ${figure(few[key])} ms)`;
  report(`Time for each of ${many.count} handler deployments in a block, against ${few.count}`, compare("ms"));
  report("  CPU of the service", compare("serviceMs"));
  report("  CPU of Postgres", compare("postgresMs"));
  report("  Peak memory", `${figure(many.megabytes)} MB, ${figure(few.megabytes)} MB`);
});
