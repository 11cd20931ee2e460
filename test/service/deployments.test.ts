import { expect, test } from "vitest";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock, makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";

const paying = (height) => makeChain(range(1, height).map((amount) => [payment(amount)]));
const viewed = async ({ sql }) =>
  (await sql`select amount::int from "acme.app"."Paid" order by _id`).map(({ amount }) => amount);

test("the same bundle, and one with only another index, index nothing again", async () => {
  const { platform } = await startService(paying(5));
  const first = await platform.deploy(makeBundle(ledger()));
  const writers = () =>
    platform.sql.unsafe(`select xmin::text from forc_index_${first.deployment}."Paid" order by _id`);
  const indexes = async () =>
    (await platform.sql`select indexdef from pg_indexes where tablename = 'Paid'`)
      .map(({ indexdef }) => indexdef)
      .join("\n");
  const before = await writers();

  expect(await platform.deploy(makeBundle(ledger()))).toMatchObject({
    outcome: "unchanged",
    deployment: first.deployment,
  });
  expect(await platform.deploy(makeBundle(ledger(), { indexes: ["Paid.amount"] }))).toMatchObject({
    outcome: "indexes-changed",
    deployment: first.deployment,
  });
  expect(await indexes()).toMatch(/\(amount/);
  await platform.deploy(makeBundle(ledger()));
  expect(await indexes()).not.toMatch(/\(amount/);
  expect(await indexes()).toMatch(/\(_tx_id/);
  expect(await writers()).toEqual(before);
});

test("after many changed deployments only the live one and the previous keep their tables", async () => {
  const { platform } = await startService(paying(6));
  const ids = [];
  for (const startBlock of range(1, 5))
    ids.push((await platform.deploy(makeBundle(ledger({ startBlock })))).deployment);

  expect(await viewed(platform)).toEqual([5, 6]);
  await eventually(async () => {
    const schemas = await platform.sql`select nspname from pg_namespace where nspname ~ '^forc_index_\\d+$' order by 1`;
    expect(schemas.map(({ nspname }) => nspname)).toEqual(ids.slice(-2).map((id) => `forc_index_${id}`));
  });
});

test("a client sees no error and no half-filled table throughout a redeploy and a rollback", async () => {
  const { node, platform } = await startService(paying(600), { worker: { sliceBytes: 1 } });
  await platform.deploy(makeBundle(ledger({ startBlock: 501 })));
  const seen = new Set();
  let watching = true;
  const watcher = (async () => {
    while (watching) {
      const { Paid, _meta } = await platform.query(
        "acme/app",
        "{ Paid { totalCount } _meta { deployment indexedHeight } }",
      );
      seen.add(`${_meta.deployment}: ${Paid.totalCount} rows at ${_meta.indexedHeight}`);
    }
  })();
  const sees = (state) => eventually(() => expect([...seen]).toContain(state));

  await sees("1: 100 rows at 600");
  await platform.deploy(makeBundle(ledger()));
  await sees("2: 600 rows at 600");
  node.append([makeBlock(601, [payment(601)])]);
  await sees("2: 601 rows at 601");
  await platform.request("POST", "/indexers/acme/app/rollback");
  await sees("1: 101 rows at 601");
  watching = false;
  await watcher;

  expect([...seen]).toEqual(["1: 100 rows at 600", "2: 600 rows at 600", "2: 601 rows at 601", "1: 101 rows at 601"]);
  expect(await viewed(platform)).toEqual(range(501, 601));
});

test("a user's own view over ours survives a redeploy", async () => {
  const { platform } = await startService(paying(3));
  await platform.deploy(makeBundle(ledger()));
  await platform.sql`create view total as select sum(amount)::int as total from "acme.app"."Paid"`;

  await platform.deploy(makeBundle(ledger({ startBlock: 2 })));

  expect(await platform.sql`select * from total`).toEqual([{ total: 5 }]);
});

test("stop holds an indexer where it is, resume goes on, and remove leaves nothing", async () => {
  const { node, platform } = await startService(paying(2));
  await platform.deploy(makeBundle(ledger()));
  await platform.deploy(makeBundle(ledger(), { identifier: "other" }));

  await platform.request("POST", "/indexers/acme/app/stop");
  node.append([makeBlock(3, [payment(3)])]);
  await platform.caughtUp("acme/other", 3);
  expect(await platform.deployments("acme/app")).toMatchObject([
    { status: "STOPPED", indexedHeight: 2, chainHeight: 3 },
  ]);
  expect(await amountsOf(platform)).toEqual([1, 2]);

  await platform.request("POST", "/indexers/acme/app/resume");
  await platform.caughtUp("acme/app");
  expect(await amountsOf(platform)).toEqual([1, 2, 3]);

  expect((await platform.request("DELETE", "/indexers/acme/app")).status).toBe(204);
  expect((await platform.request("GET", "/indexers/acme/app")).status).toBe(404);
  await eventually(async () =>
    expect(await platform.sql`select from pg_namespace where nspname in ('acme.app', 'forc_index_1')`).toEqual([]),
  );
});

test("the service checks every upload for itself", async () => {
  const { platform } = await startService(paying(1));
  await platform.upload(makeBundle(ledger(), { identifier: "a-b" }));
  const refusal = async (bundle, name = "acme/app") => {
    const { status, body } = await platform.request("POST", `/indexers/${name}/deployments`, bundle);
    return `${status} ${body.error.message}`;
  };

  expect(await refusal(makeBundle(ledger(), { namespace: "other" }))).toMatch(/^400 .*other\/app/);
  expect(await refusal(makeBundle(ledger({ abi: { types: [], functions: [] } })))).toMatch(/^400 .*encoding/);
  expect(await refusal(makeBundle(ledger({ ids: ["0x12"] })))).toMatch(/^400/);
  expect(await refusal(makeBundle(ledger({ startBlock: 2 ** 32 - 1 })))).toMatch(/^400/);
  expect(await refusal(makeBundle(ledger(), { indexes: ['Paid.amount"; drop table x'] }))).toMatch(/^400/);
  expect(await refusal({ ...makeBundle(ledger()), model: {} })).toMatch(/^400/);
  expect(await refusal(makeBundle(ledger(), { identifier: "a_b" }), "acme/a_b")).toMatch(/^409 .*a-b/);
  expect((await platform.request("GET", "/indexers")).body.indexers).toMatchObject([{ identifier: "a-b" }]);
});

test("a deployment that fails never replaces a working one", async () => {
  const { node, platform } = await startService(paying(3));
  await platform.deploy(makeBundle(ledger()));
  await platform.restartWorker(async () => {
    const { deployment } = await platform.upload(makeBundle(ledger({ startBlock: 2 })));
    // It fails at the last moment: its cursor is at the head, and all that it lacks is to take over.
    await platform.sql`update forc_index.deployments set bundle = '{}', next_block = 4 where id = ${deployment}`;
  });
  await eventually(async () => expect((await platform.deployments("acme/app"))[1]).toMatchObject({ status: "FAILED" }));

  node.append([makeBlock(4, [payment(4)])]);
  await eventually(async () => expect(await amountsOf(platform)).toEqual([1, 2, 3, 4]));
  expect(await viewed(platform)).toEqual([1, 2, 3, 4]);
  expect(await platform.deployments("acme/app")).toMatchObject([
    { id: "1", role: "live", status: "LIVE" },
    { id: "2", role: "pending", status: "FAILED" },
  ]);
});
