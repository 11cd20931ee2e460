import { expect, test } from "vitest";
import { withHandlers } from "../handlers/with-handlers.ts";
import { bundleEnvio } from "../import/envio-project.ts";
import { asking, latencies } from "./load.ts";
import { childrenOf, describeCpu, figure, peakMegabytes, report } from "./measure.ts";
import { memoized } from "./memoized.ts";
import { settledPageQuery } from "./our-requests.ts";
import { baseline, EVENTS, startService, workloadBundle, workloadNode } from "./stage.ts";
import { POOLS, workloadAbi } from "./workload.ts";

const ENTITIES = ["Pool", "Trader"]
  .map((name) => `type ${name} @entity { id: ID! volume: U128! swaps: U32! }`)
  .join("\n");
const HANDLERS = `on.Swap(({ event, meta }) => {
  const pool = Pool.getOrCreate(meta.contractId, { volume: 0n, swaps: 0 });
  Pool.save({ ...pool, volume: pool.volume + event.amount_in, swaps: pool.swaps + 1 });
  const trader = Trader.getOrCreate(event.trader.bits, { volume: 0n, swaps: 0 });
  Trader.save({ ...trader, volume: trader.volume + event.amount_in, swaps: trader.swaps + 1 });
});`;

const FLAGS = { sandbox: [], trusted: ["--trust", "acme"] };

/** A database whose archive has the chain, and on which no service runs. */
const archived = memoized(async (events) => {
  const { node, ...chain } = await workloadNode(events);
  await node.ask({ query: await settledPageQuery(node.url) });
  const service = await startService(node.url, node.pid);
  await service.timeDeploy(workloadBundle("archive", POOLS, { tables: [] }));
  await service.stop();
  return { ...chain, node, database: service.database };
});

/** Each run has a new service, so that its peak memory is its own. */
async function runHandlers(events, engine, settings = { tables: [] }) {
  const { node, database, height, expected } = await archived(events);
  const service = await startService(node.url, node.pid, FLAGS[engine], database);
  const identifier = settings.tables ? engine : "whole";
  const run = await service.timeDeploy(withHandlers(workloadBundle(identifier, POOLS, settings), ENTITIES, HANDLERS));
  const megabytes = [service.pid, ...childrenOf(service.pid)].reduce((sum, pid) => sum + peakMegabytes(pid), 0);
  for (const table of ["Pool", "Trader"]) {
    const view = service.sql(`${run.schema}.${table}`);
    expect(await service.sql`select sum(swaps)::int as count, sum(volume)::text as total from ${view}`).toEqual([
      expected,
    ]);
  }
  const digestAt = async (block) =>
    (await service.query(`acme/${identifier}`, `{ _meta { digest(block: ${block}) } }`))._meta.digest;
  return { ...service, ...run, megabytes, height, digestAt };
}

test("handlers: two entities read and written for each event", async () => {
  const digests = [];
  for (const engine of Object.keys(FLAGS)) {
    const small = await runHandlers(EVENTS / 10, engine);
    await small.stop();
    const ours = await runHandlers(EVENTS, engine);
    digests.push([await ours.digestAt(ours.height >> 1), await ours.digestAt(ours.height)]);
    await ours.stop();
    report(`Handlers, ${engine}, took`, describeCpu(ours));
    report(
      "  Peak memory, and at a tenth of the events",
      `${figure(ours.megabytes)} and ${figure(small.megabytes)} MB`,
    );
    const theirs = await baseline(EVENTS);
    report(
      "  Against the baseline",
      `${figure(theirs.seconds / ours.seconds)}× (${figure(EVENTS / ours.seconds)} and ${figure(EVENTS / theirs.seconds)} events/s)`,
    );
  }
  expect(digests[1]).toEqual(digests[0]);
});

test("handlers: an entity as of a past block, at ten times the rows", async () => {
  const asks = [];
  for (const events of [EVENTS / 10, EVENTS]) {
    const { url, height, sql, schema } = await runHandlers(events, "trusted", {});
    const block = height >> 1;
    const query = "query ($id: ID!, $block: U32) { Pool_by_id(id: $id, block: $block) { volume } }";
    const ask = asking(`${url}/api/acme/whole`, query, (use) => ({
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

const ENVIO_HANDLERS = `import { Amm } from "generated";
Amm.Swap.handler(async ({ event: { params, srcAddress }, context }) => {
  const pool = (await context.Pool.get(srcAddress)) ?? { id: srcAddress, volume: 0n, swaps: 0 };
  context.Pool.set({ ...pool, volume: pool.volume + params.amount_in, swaps: pool.swaps + 1 });
  const id = params.trader.payload.bits;
  const trader = (await context.Trader.get(id)) ?? { id, volume: 0n, swaps: 0 };
  context.Trader.set({ ...trader, volume: trader.volume + params.amount_in, swaps: trader.swaps + 1 });
});`;

test("an imported Envio project against the same logic in our API", async () => {
  const { node, database, expected } = await archived(EVENTS);
  const contract = {
    name: "Amm",
    address: POOLS,
    abi_file_path: "abi.json",
    handler: "handlers.ts",
    events: [{ name: "Swap" }],
  };
  const entities = ENTITIES.replaceAll("U128", "BigInt").replaceAll("U32", "Int");
  const imported = await bundleEnvio({
    "config.yaml": { ecosystem: "fuel", networks: [{ id: 0, start_block: 0, contracts: [contract] }] },
    "abi.json": workloadAbi,
    "schema.graphql": entities.replaceAll("@entity", ""),
    "handlers.ts": ENVIO_HANDLERS,
  });
  const own = withHandlers(workloadBundle("own", POOLS, { tables: [] }), entities, HANDLERS);
  for (const engine of Object.keys(FLAGS)) {
    const service = await startService(node.url, node.pid, FLAGS[engine], database);
    const runs = { own: [], imported: [] };
    for (const round of [0, 1, 2]) {
      for (const [name, bundle] of Object.entries({ own, imported })) {
        const run = await service.timeDeploy({ ...bundle, identifier: `${name}-${engine}-${round}` });
        const view = service.sql(`${run.schema}.Trader`);
        expect(await service.sql`select sum(swaps)::int as count, sum(volume)::text as total from ${view}`).toEqual([
          expected,
        ]);
        runs[name].push(run);
      }
    }
    await service.stop();
    const [ours, theirs] = Object.values(runs).map((all) => all.toSorted((a, b) => a.seconds - b.seconds)[1]);
    report(
      `Imported against our own, ${engine}`,
      `${figure(theirs.seconds / ours.seconds)}× the time (${describeCpu(theirs)}; ${describeCpu(ours)})`,
    );
  }
});
