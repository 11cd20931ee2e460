import { createEngine } from "@forc-index/engine";
import { openDatabase } from "@forc-index/postgres";
import { findDueDeployments } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { makeBlock, makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { amountsOf, ledger, payment, range } from "./ledger.ts";
import { startService } from "./start-service.ts";

const paying = (height) => makeChain(range(1, height).map((amount) => [payment(amount)]));

test("a write that fails moves no cursor and leaves no row, and is tried again", async () => {
  const { node, platform } = await startService(paying(2));
  const { deployment } = await platform.deploy(makeBundle(ledger()));
  // `_Call` is written first, so its row has to be taken back.
  await platform.sql.unsafe(`alter table forc_index_${deployment}."Paid" add constraint broken check (amount < 3)`);

  node.append([makeBlock(3, [payment(3)])]);
  await eventually(async () =>
    expect((await platform.deployments("acme/app"))[0]).toMatchObject({
      status: "STALLED",
      problem: expect.stringContaining("broken"),
      indexedHeight: 2,
    }),
  );
  expect(await platform.rows("acme/app", "_Call", "_id")).toHaveLength(2);

  await platform.sql.unsafe(`alter table forc_index_${deployment}."Paid" drop constraint broken`);
  expect(await platform.caughtUp("acme/app", 3)).toMatchObject({ status: "LIVE", rows: { Paid: 3, _Call: 3 } });
  expect(await amountsOf(platform)).toEqual([1, 2, 3]);
});

test("the same job in the hands of three workers writes once", async () => {
  const { platform } = await startService(paying(200));
  await platform.deploy(makeBundle(ledger(), { namespace: "earlier" }));
  const database = openDatabase(platform.databaseUrl, 6);
  onTestFinished(() => database.close());
  const errors = [];

  await platform.restartWorker(async () => {
    await platform.upload(makeBundle(ledger()));
    await database.sql`update forc_index.deployments set chain = (select chain from forc_index.networks)`;
    const [due] = await findDueDeployments(database.sql, { namespace: "acme" });
    const engines = range(1, 3).map(() => createEngine({ sql: database.sql, onError: (error) => errors.push(error) }));
    await Promise.all(engines.map((engine) => engine.takeTurn(due, () => true)));
    expect(await amountsOf(platform)).toEqual(range(1, 200));
  });

  expect(errors).toEqual([]);
  expect((await platform.caughtUp("acme/app")).rows).toEqual({ Paid: 200, _Call: 200 });
});

test("30 indexers on a pool of 5 connections all advance, and the API answers", async () => {
  const { node, platform } = await startService(paying(50), { worker: { connections: 5 } });
  const names = range(1, 30).map((number) => ({ namespace: `team${number % 6}`, identifier: `app${number}` }));
  await Promise.all(names.map((name) => platform.upload(makeBundle(ledger(), name))));
  node.append([makeBlock(51, [payment(51)])]);

  for (const { namespace, identifier } of names) {
    await platform.caughtUp(`${namespace}/${identifier}`, 51);
    expect(await amountsOf(platform, `${namespace}/${identifier}`)).toEqual(range(1, 51));
  }
});
