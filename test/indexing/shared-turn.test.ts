import { createEngine } from "@forc-index/engine";
import { openDatabase } from "@forc-index/postgres";
import { findDueDeployments } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { makeBlock, makeChain, makeId } from "../replay/index.ts";
import { makeBundle } from "../support/service-client.ts";
import { amountsOf, ledger, payment, range } from "./ledger.ts";
import { startService } from "./start-service.ts";

const BUSY = makeId("busy");

/** Live deployments in a namespace each, and a block that the archive holds and none of them has taken. */
async function withBlockDue(bundles, check) {
  const { node, platform } = await startService(makeChain([[payment(1)]]));
  const ids = {};
  for (const [namespace, bundle] of Object.entries(bundles)) {
    ids[namespace] = (await platform.deploy({ ...bundle, namespace })).deployment;
  }
  await platform.deploy(makeBundle(ledger(), { namespace: "pioneer" }));
  await platform.sql`update forc_index.deployments set turn_at = 'infinity', reads_every_block = true where namespace <> 'pioneer'`;
  node.append([makeBlock(2, [payment(2), payment(3), ...range(1, 1000).map((amount) => payment(amount, BUSY))])]);
  await platform.caughtUp("pioneer/app", 2);

  const database = openDatabase(platform.databaseUrl, 8);
  const errors = [];
  const engine = createEngine({ sql: database.sql, onError: (error) => errors.push(error.message) });
  onTestFinished(() => engine.close().then(database.close));
  await platform.restartWorker(async () => {
    await platform.sql`update forc_index.deployments set turn_at = now()`;
    const [{ chain }] = await platform.sql`select chain from forc_index.networks`;
    const due = await findDueDeployments(database.sql, { chain });
    /** Gives the namespaces that it handed over. */
    async function share() {
      const handed = [];
      await engine.takeSharedTurn(due, (list) => handed.push(...list.map(({ namespace }) => namespace)));
      return handed.sort();
    }
    await check({ platform, ids, engine, due, share, errors, amounts: (name) => amountsOf(platform, `${name}/app`) });
  });
  return platform;
}

const plain = makeBundle(ledger());

test("small slices are written together, and large ones and those with handlers are handed over", async () => {
  const bundles = {
    one: plain,
    two: plain,
    busy: makeBundle(ledger({ ids: [BUSY] })),
    handled: withHandlers(plain, TOTAL, ADD_TO_TOTAL),
  };
  await withBlockDue(bundles, async ({ platform, share, errors, amounts }) => {
    expect(await share()).toEqual(["busy", "handled"]);
    for (const name of ["one", "two"]) {
      expect(await amounts(name)).toEqual([1, 2, 3]);
      expect((await platform.deployments(`${name}/app`))[0]).toMatchObject({
        indexedHeight: 2,
        rows: { Paid: 3, _Call: 3 },
      });
    }
    expect([await amounts("busy"), await amounts("handled"), errors]).toEqual([[], [1], []]);
  });
});

test("shared turns and jobs that race for the same slices write each once", async () => {
  await withBlockDue({ one: plain, two: plain, three: plain }, async ({ engine, due, share, errors, amounts }) => {
    await Promise.all([share(), share(), ...due.map((each) => engine.takeTurn(each, () => false))]);
    await share();
    for (const name of ["one", "two", "three"]) expect(await amounts(name)).toEqual([1, 2, 3]);
    expect(errors).toEqual([]);
  });
});

test("a cursor that someone holds is passed over", async () => {
  await withBlockDue({ held: plain, free: plain }, async ({ platform, ids, share, amounts }) => {
    await platform.sql.begin(async (holder) => {
      await holder`select from forc_index.deployments where id = ${ids.held} for update`;
      await share();
    });
    expect([await amounts("held"), await amounts("free")]).toEqual([[1], [1, 2, 3]]);
  });
});

test("a locked table has the group handed over with nothing written", async () => {
  await withBlockDue({ locked: plain, free: plain }, async ({ platform, ids, share, errors, amounts }) => {
    await platform.sql.begin(async (holder) => {
      await holder.unsafe(`lock forc_index_${ids.locked}."Paid" in share mode`);
      expect(await share()).toEqual(["free", "locked"]);
    });
    expect([await amounts("locked"), await amounts("free")]).toEqual([[1], [1]]);
    expect(errors).toEqual([expect.stringContaining("lock timeout")]);
  });
});

test("a deployment whose writes fail stalls alone", async () => {
  const platform = await withBlockDue({ broken: plain, sound: plain }, ({ platform, ids }) =>
    platform.sql.unsafe(`alter table forc_index_${ids.broken}."Paid" add check (amount < 2)`),
  );
  await platform.caughtUp("sound/app", 2);
  expect([await amountsOf(platform, "broken/app"), await amountsOf(platform, "sound/app")]).toEqual([[1], [1, 2, 3]]);
});
