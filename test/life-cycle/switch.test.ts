import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "@forc-index/postgres";
import { planIndexer } from "@forc-index/project";
import { switchDeployment } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { paying } from "../hosting/tenants.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";

test("a pending deployment goes live though many blocks arrive between its turns, and no reply goes back in time", async () => {
  const blocks = (height) => makeBlock(height, height === 0 ? [] : [payment(1)]);
  const { node, platform } = await startService({ blocks, height: 5 });
  await platform.deploy(makeBundle(ledger()));
  await platform.restartWorker(async () => {
    const { deployment } = await platform.upload(makeBundle(ledger({ startBlock: 2 })));
    // Each of its slices takes as long as dozens of blocks, and is followed by a wait as long again.
    await platform.sql.unsafe(`
      create function dawdle() returns trigger language plpgsql as $$
        begin perform pg_sleep(0.3); new.turn_at = clock_timestamp() + interval '0.3 s'; return new; end $$;
      create trigger dawdle before update of next_block on forc_index.deployments
        for each row when (new.id = ${deployment}) execute function dawdle()`);
  });

  let [height, seen] = [5, { deployment: "1", indexedHeight: 0 }];
  for (const deadline = Date.now() + 90_000; seen.deployment === "1" && Date.now() < deadline; await sleep(50)) {
    height += 12;
    node.setHeight(height);
    const { _meta, Paid } = await platform.query(
      "acme/app",
      "{ _meta { deployment indexedHeight } Paid { totalCount } }",
    );
    expect(_meta.indexedHeight).toBeGreaterThanOrEqual(seen.indexedHeight);
    expect(Paid.totalCount).toBe(_meta.indexedHeight - (_meta.deployment === "1" ? 0 : 1));
    seen = _meta;
  }
  expect(seen.deployment).toBe("2");
});

test.for([
  ["is behind the live one", "next_block = 3"],
  ["lacks its indexes", "built_revision = null"],
  ["was stopped", "state = 'stopped'"],
  ["has not reached its target", "target_height = 4"],
])("a switch that was due is refused if by now the deployment %s", async ([, change]) => {
  const { platform } = await startService(paying(3));
  await platform.deploy(makeBundle(ledger()));
  const database = openDatabase(platform.databaseUrl, 1);
  onTestFinished(database.close);
  const bundle = makeBundle(ledger({ startBlock: 2 }));

  await platform.restartWorker(async () => {
    const id = Number((await platform.upload(bundle)).deployment);
    const attempt = async (changes) => {
      for (const each of changes)
        await platform.sql.unsafe(`update forc_index.deployments set ${each} where id = ${id}`);
      return await switchDeployment(database.registry, {
        ...bundle,
        id,
        model: planIndexer(bundle).model,
        viewWaitMs: 1000,
      });
    };
    const ready = "chain = 1, next_block = 4, target_height = 1, built_revision = 0, state = 'running'";

    expect(await attempt([ready, change])).toBe(false);
    expect(await amountsOf(platform)).toEqual(range(1, 3));
    expect(await platform.sql`select count(*)::int from "acme.app"."Paid"`).toEqual([{ count: 3 }]);
    expect(await attempt([ready])).toBe(true);
  });
});
