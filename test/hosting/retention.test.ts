import { readArchivedRanges } from "@forc-index/archive";
import { pruneArchive } from "@forc-index/registry";
import { expect, test } from "vitest";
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
