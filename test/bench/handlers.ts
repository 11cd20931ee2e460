import { expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { asking, latencies } from "./load.ts";
import { describeCpu, figure, report } from "./measure.ts";
import { memoized } from "./memoized.ts";
import { backfilled, baseline, EVENTS, workloadBundle } from "./stage.ts";
import { POOLS } from "./workload.ts";

const ENTITIES = ["Pool", "Trader"]
  .map((name) => `type ${name} @entity { id: ID! volume: U128! swaps: U32! }`)
  .join("\n");
const HANDLERS = `on.Swap(({ event, meta }) => {
  const pool = Pool.getOrCreate(meta.contractId, { volume: 0n, swaps: 0 });
  Pool.save({ ...pool, volume: pool.volume + event.amount_in, swaps: pool.swaps + 1 });
  const trader = Trader.getOrCreate(event.trader.bits, { volume: 0n, swaps: 0 });
  Trader.save({ ...trader, volume: trader.volume + event.amount_in, swaps: trader.swaps + 1 });
});`;

const handled = memoized(async (events) => {
  const stage = await backfilled(events);
  const { seconds, cpu } = await stage.timeDeploy(withHandlers(workloadBundle("handled"), ENTITIES, HANDLERS));
  for (const table of ["Pool", "Trader"]) {
    const totals =
      await stage.sql`select sum(swaps)::int as count, sum(volume)::text as total from "acme.handled".${stage.sql(table)}`;
    expect(totals).toEqual([stage.expected]);
  }
  return { ...stage, seconds, cpu };
});

test("handlers: two entities read and written for each event", async () => {
  const [ours, theirs] = [await handled(EVENTS), await baseline(EVENTS)];
  report(
    "Handlers against the baseline",
    `${figure(theirs.seconds / ours.seconds)}× (${figure(EVENTS / ours.seconds)} and ${figure(EVENTS / theirs.seconds)} events/s)`,
  );
  report("  They took", describeCpu(ours));
});

test("handlers: an entity as of a past block, at ten times the rows", async () => {
  const asks = [];
  for (const events of [EVENTS / 10, EVENTS]) {
    const { url, height, sql, schema } = await handled(events);
    const block = height >> 1;
    const query = "query ($id: ID!, $block: U32) { Pool_by_id(id: $id, block: $block) { volume } }";
    const ask = asking(`${url}/api/acme/handled`, query, (use) => ({
      id: POOLS[use % 20],
      block: block + (use % 20),
    }));
    const [expected] = await sql`
      select sum(amount_in)::text as volume from ${sql(`${schema}.Swap`)}
      where _contract_id = decode(${POOLS[0].slice(2)}, 'hex') and _block_height <= ${block}`;
    expect(JSON.parse(await ask()).data.Pool_by_id).toEqual(expected);
    asks.push(ask);
  }
  const [small, large] = await latencies(asks);
  report(
    "Latency of an entity as of a block at 10 times the rows",
    `${figure(large / small)}× (${figure(small)} ms, ${figure(large)} ms)`,
  );
});
