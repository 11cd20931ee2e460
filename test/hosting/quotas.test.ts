import { defaultQuotas } from "@forc-index/registry";
import { describe, expect, inject, test } from "vitest";
import { amountsOf, payment, range } from "../indexing/ledger.ts";
import { makeBlock } from "../replay/index.ts";
import { eventually } from "../support/service-client.ts";
import { outcomes, signIn, startHosted } from "./tenants.ts";

const app = { namespace: "acme", identifier: "app" };
const shows = (platform, name, state) =>
  eventually(async () => expect(await platform.deployments(name)).toMatchObject([state]));

describe("a quota", () => {
  test("of indexers, namespaces, tokens or bundle size holds against requests that arrive together", async () => {
    const quotas = { ...defaultQuotas, indexers: 2 };
    const { url, operator } = await startHosted({ quotas, namespacesPerAccount: 2, tokensPerAccount: 2 });
    const owner = await signIn(url);
    await owner.claimNamespace("acme");
    const twoOfFive = [403, 403, 403, "ok", "ok"];

    // The operator's requests wait in no queue, so they really do race.
    expect(await outcomes(range(1, 5).map((n) => operator.deployLedger(`acme/app${n}`)))).toEqual(twoOfFive);
    expect(await outcomes(range(1, 5).map((n) => operator.deployLedger(`house/app${n}`)))).not.toContain(403);
    expect(await outcomes(["a-b", "a_b"].map((name) => operator.deployLedger(`house/${name}`)))).toEqual([409, "ok"]);
    expect(await outcomes(range(1, 5).map((n) => owner.createToken({ name: `t${n}` })))).toEqual(twoOfFive);
    expect(await outcomes(range(1, 3).map((n) => owner.claimNamespace(`n${n}`)))).toEqual([403, 403, "ok"]);
    await expect(owner.deployLedger("another/app")).rejects.toThrow("quota of 2 namespaces");

    const [{ identifier }] = (await owner.list()).indexers;
    await owner.deployLedger(`acme/${identifier}`, { startBlock: 2 });
    expect(await owner.namespace("acme")).toMatchObject({ usage: { indexers: 2 }, reached: [{ quota: "indexers" }] });

    await operator.setQuotas("acme", { indexers: 3, bundleBytes: 100 });
    await expect(owner.deployLedger("acme/app")).rejects.toMatchObject({ status: 413 });
    expect((await operator.setQuotas("acme", { bundleBytes: null })).quotas).toMatchObject({ ...quotas, indexers: 3 });
    await owner.deployLedger("acme/app");
  });

  test("of storage holds a namespace's indexers, still serves them, and lets go when usage falls", async () => {
    const { url, node, platform, operator } = await startHosted();
    const owner = await signIn(url);
    for (const name of ["acme/app", "acme/spare", "acme/stopped", "other/app"]) await owner.deployLedger(name);
    const bytes = await eventually(async () => {
      const [{ size }] = await platform.sql`
        select sum(${platform.sql.unsafe(inject("citus") ? "citus" : "pg")}_total_relation_size(relid))::int as size from pg_stat_user_tables where schemaname ~ '^forc_index_[123]$'`;
      expect((await owner.list()).indexers.every(({ deployments }) => deployments[0].caughtUp)).toBe(true);
      const { storageBytes } = (await owner.namespace("acme")).usage;
      // The rest is three small bundles, and their logs.
      expect(storageBytes - size).toBeGreaterThan(0);
      expect(storageBytes - size).toBeLessThan(8000);
      return size;
    });

    await operator.setQuotas("acme", { storageBytes: bytes - 1 });
    for (const name of ["acme/app", "acme/stopped"]) {
      await shows(platform, name, { status: "STOPPED", problem: expect.stringContaining("bytes of storage") });
    }
    await owner.stop({ ...app, identifier: "stopped" });
    node.append([makeBlock(4, [payment(4)])]);
    await platform.caughtUp("other/app", 4);
    expect(await amountsOf(platform)).toEqual([1, 2, 3]);
    expect(await outcomes([owner.resume(app), owner.deployLedger("acme/app")])).toEqual([403, 403]);

    await owner.remove({ ...app, identifier: "spare" });
    await shows(platform, "acme/app", { status: "LIVE", problem: null, indexedHeight: 4 });
    await shows(platform, "acme/stopped", { status: "STOPPED", problem: null, indexedHeight: 3 });
    expect(await amountsOf(platform)).toEqual([1, 2, 3, 4]);
  });

  test("of storage lets a smaller deployment take over, and keeps none for rollback", async () => {
    const { url, node, platform, operator } = await startHosted();
    const owner = await signIn(url);
    node.append(
      range(4, 13).map((height) =>
        makeBlock(
          height,
          range(1, 200).map((amount) => payment(amount)),
        ),
      ),
    );
    await owner.deployLedger("acme/app", { startBlock: 8 });
    await platform.caughtUp("acme/app", 13);
    await operator.setQuotas("acme", { storageBytes: 600_000 });
    await shows(platform, "acme/app", { status: "STOPPED", problem: expect.stringContaining("smaller one") });
    expect(await outcomes([owner.deployLedger("acme/another")])).toEqual([403]);

    await platform.restartWorker(async () => {
      const { deployment } = await owner.deployLedger("acme/app");
      // As if its backfill had been going for a while.
      await platform.sql.unsafe(`create table forc_index_${deployment}.filler as select generate_series(1, 100000)`);
      await platform.sql`update forc_index.deployments set turn_at = 'infinity' where id = ${deployment}`;
    });
    await eventually(async () =>
      expect((await platform.deployments("acme/app"))[1]).toMatchObject({
        problem: expect.stringContaining("free none"),
      }),
    );

    const { deployment, warnings } = await owner.deployLedger("acme/app", { startBlock: 13 });
    expect(warnings).toEqual([expect.stringContaining("none to roll back to")]);
    await eventually(async () => {
      expect([1200, 200]).toContain((await amountsOf(platform)).length);
      expect(await platform.deployments("acme/app")).toMatchObject([{ id: deployment, status: "LIVE" }]);
      expect((await owner.namespace("acme")).reached).toEqual([]);
    });
    node.append([makeBlock(14, [payment(14)])]);
    await platform.caughtUp("acme/app", 14);
    expect(await amountsOf(platform)).toEqual([...range(1, 200), 14]);
  });

  test("of handler time holds only indexers with handlers, outlasts a removal, and ends with the day", async () => {
    const { url, platform } = await startHosted({ quotas: { ...defaultQuotas, handlerMsPerDay: 1000 } });
    const owner = await signIn(url);
    for (const name of ["acme/app", "acme/plain", "acme/gone"]) await owner.deployLedger(name);
    await eventually(async () => expect(await platform.sql`select from forc_index.deployment_usage`).toHaveLength(3));

    await platform.sql`update forc_index.deployments set handler_ms = 600 where identifier <> 'plain'`;
    await owner.remove({ ...app, identifier: "gone" });
    await shows(platform, "acme/app", { status: "STOPPED", problem: expect.stringContaining("handler time") });
    await shows(platform, "acme/plain", { status: "LIVE" });
    expect((await owner.namespace("acme")).usage.handlerMsPerDay).toBe(1200);
    await expect(owner.resume(app)).rejects.toThrow("midnight");

    await platform.sql`update forc_index.namespace_usage set handler_day = handler_day - 1`;
    await shows(platform, "acme/app", { status: "LIVE", problem: null });
    expect(await owner.namespace("acme")).toMatchObject({ usage: { handlerMsPerDay: 0 }, reached: [] });
  });

  test("of queries refuses one namespace's, says so, and can be raised", async () => {
    const { platform, operator } = await startHosted();
    for (const name of ["acme/app", "other/app"]) await operator.deployLedger(name);
    const burst = (name) => Promise.all(range(1, 20).map(() => platform.query(name, "{ _meta { status } }")));

    await operator.setQuotas("acme", { queriesPerSecond: 1 });
    await eventually(async () => {
      await expect(burst("acme/app")).rejects.toThrow("limit of 1 requests a second");
      expect((await operator.namespace("acme")).reached).toMatchObject([{ quota: "queriesPerSecond" }]);
    });
    await burst("other/app");
    await eventually(async () => {
      const [counted] =
        await platform.sql`select (queries + queries_before)::int as n from forc_index.namespace_usage where namespace = 'other'`;
      expect(counted).toEqual({ n: 20 });
    });

    await operator.setQuotas("acme", { queriesPerSecond: null });
    await eventually(() => burst("acme/app"));
  });
});
