import { readArchivedRanges, readBlockHeaders } from "@forc-index/archive";
import { createEngine } from "@forc-index/engine";
import { openDatabase } from "@forc-index/postgres";
import { findDueDeployments, pruneArchive, readProgress, resumeIndexer, stopIndexer } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { amountsOf, ledger, range } from "../indexing/ledger.ts";
import { startNode, startService } from "../indexing/start-service.ts";
import { makeChain } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { paying } from "./tenants.ts";

const aDayPasses = (sql) =>
  sql.unsafe(`
    update forc_index.deployments set requested_at = requested_at - interval '25 hours';
    update forc_index.deployment_usage set ran_at = ran_at - interval '25 hours';
    update forc_index.chains set served_at = served_at - interval '25 hours'`);

test("pruning spares what a deployment has yet to index, and what it takes is fetched again when wanted", async () => {
  const { node, platform } = await startService({ blocks: paying(12), height: 1 });
  const { sql } = platform;
  for (const identifier of ["app", "slow"]) await platform.deploy(makeBundle(ledger(), { identifier }));
  for (const height of range(2, 12)) {
    node.setHeight(height);
    await platform.caughtUp("acme/app", height);
    if (height !== 4) continue;
    await platform.caughtUp("acme/slow", 4);
    await platform.request("POST", "/indexers/acme/slow/stop");
  }
  const prune = (keep) => pruneArchive(sql, keep).then(() => readArchivedRanges(sql, 1));

  await platform.restartWorker(async () => {
    expect(await prune(undefined)).toEqual([{ from: 0, to: 12 }]);
    expect(await prune(3), "stopped, but not for long").toEqual([{ from: 5, to: 12 }]);
    await platform.request("POST", "/indexers/acme/slow/resume");
    await aDayPasses(sql);
    expect(await prune(3), "running").toEqual([{ from: 5, to: 12 }]);
    await platform.request("POST", "/indexers/acme/slow/stop");
    await aDayPasses(sql);
    expect(await prune(3), "long stopped").toEqual([{ from: 10, to: 12 }]);
    expect(await sql`select min(segment_end) from forc_index.archive_chunks`).toEqual([{ min: 10 }]);
  });

  await platform.request("POST", "/indexers/acme/slow/resume");
  await platform.caughtUp("acme/slow", 12);
  await platform.deploy(makeBundle(ledger()), { reindex: true });
  for (const name of ["acme/slow", "acme/app"]) expect(await amountsOf(platform, name)).toEqual(range(1, 12));
});

test("a replaced chain cannot be rolled back to, and its blocks go once nothing uses them", async () => {
  const { platform } = await startService(paying(3));
  const { sql } = platform;
  await platform.deploy(makeBundle(ledger()));
  const reset = await startNode(makeChain([[], [], [], []], { salt: "reset" }));
  await platform.restartWorker(undefined, reset.url);
  await eventually(async () => expect(await platform.deployments("acme/app")).toMatchObject([{ status: "FAILED" }]));
  await platform.deploy(makeBundle(ledger()), { reindex: true });
  const rollback = await platform.request("POST", "/indexers/acme/app/rollback");
  expect(rollback).toMatchObject({
    status: 400,
    body: { error: { message: expect.stringContaining("no longer serves") } },
  });

  const archivedChains = async () => {
    await aDayPasses(sql);
    await pruneArchive(sql, undefined);
    return (await sql`select distinct chain from forc_index.archive_segments order by 1`).map(({ chain }) => chain);
  };
  expect(await archivedChains()).toEqual([1, 2]);
  await platform.request("DELETE", "/indexers/acme/app");
  await eventually(async () => expect(await archivedChains()).toEqual([2]));
});

/** An archive of blocks 0 to 6, each a segment, and a stopped indexer at block 2 that has long lost its claim on them. */
async function withStaleIndexer(check) {
  const { node, platform } = await startService({ blocks: paying(6), height: 1 });
  for (const identifier of ["app", "slow"]) await platform.deploy(makeBundle(ledger(), { identifier }));
  await platform.request("POST", "/indexers/acme/slow/stop");
  for (const height of range(2, 6)) {
    node.setHeight(height);
    await platform.caughtUp("acme/app", height);
  }
  const database = openDatabase(platform.databaseUrl, 2);
  onTestFinished(database.close);
  await platform.restartWorker(() => aDayPasses(database.sql).then(() => check(database)));
  await platform.caughtUp("acme/slow", 6);
  expect(await amountsOf(platform, "acme/slow")).toEqual(range(1, 6));
}
const slow = { namespace: "acme", identifier: "slow" };

test("pruning leaves the archive alone while a deployment is being set running", async () => {
  await withStaleIndexer(async ({ sql, registry }) => {
    await registry.transaction(async (transaction) => {
      await resumeIndexer(transaction, slow);
      await pruneArchive(sql, 1);
    });
    expect(await readArchivedRanges(sql, 1)).toEqual([{ from: 0, to: 6 }]);
  });
});

test("blocks that are pruned between choosing a slice and reading it leave no gap", async () => {
  await withStaleIndexer(async ({ sql, registry }) => {
    await resumeIndexer(registry, slow);
    const [due] = await findDueDeployments(sql, { namespace: "acme" });
    await stopIndexer(registry, slow);
    await aDayPasses(sql);
    await pruneArchive(sql, 2);
    await resumeIndexer(registry, slow);

    const errors = [];
    const engine = createEngine({ sql, onError: (error) => errors.push(error.message) });
    await engine.takeSharedTurn([due], () => {});
    await engine.takeTurn(due, () => false);
    expect([errors, (await readProgress(sql, due.id)).indexedHeight]).toEqual([[], 1]);
    await expect(readBlockHeaders(sql, 1, { from: 4, to: 5 })).rejects.toThrow("lacks some of blocks 4 to 5");
  });
});
