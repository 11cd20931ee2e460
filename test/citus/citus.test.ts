import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { ADD_TO_TOTAL, TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { amountsOf, ledger, payment, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { runOn } from "../postgres/system-server.ts";
import { makeBlock } from "../replay/index.ts";
import { startReader } from "../simulation/users.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import { createCitusDatabase, lackingCitus, moveSchema, portOf, startCitus } from "./cluster.ts";

const plain = (identifier) => makeBundle(ledger(), { identifier });
const total = () => withHandlers(plain("total"), TOTAL, ADD_TO_TOTAL);
/** Block N pays N. */
const sums = range(0, 1000).map((height) => (height * (height + 1)) / 2);

describeUnless(lackingCitus)("on a Citus coordinator with two workers", () => {
  let cluster;
  beforeAll(async () => {
    cluster = await startCitus();
  });
  afterAll(() => cluster.stop());

  async function start(options) {
    const { url, drop, addWorkers } = await createCitusDatabase(cluster.urls, options);
    await migrateDatabase(url);
    const opened = openDatabase(url, 3);
    const database = { ...opened, url, close: () => opened.close().then(drop) };
    const blocks = (height) => makeBlock(height, height > 0 ? [payment(height)] : []);
    return { ...(await startService({ blocks, height: 20 }, { database, api: { servesSql: true } })), addWorkers };
  }

  test("older deployments are moved, new ones are spread, and one worker's loss stops only its own", async () => {
    const { node, platform, addWorkers } = await start({ isJoined: false });
    await platform.deploy(total());
    const digest = () => platform.query("acme/total", "{ _meta { digest(block: 20) } }");
    const before = await digest();
    await addWorkers();
    expect(await platform.request("POST", "/operations/placement")).toEqual({ status: 200, body: { deployments: 1 } });
    await eventually(async () => expect(await portOf(platform.sql, 1)).toBeDefined());
    await platform.deploy(plain("app"));
    const ports = [await portOf(platform.sql, 1), await portOf(platform.sql, 2)];
    expect(ports.toSorted()).toEqual(cluster.workers.map(({ port }) => port).sort());
    expect(await digest()).toEqual(before);
    const body = JSON.stringify({ query: 'select sum(amount) from "Paid"' });
    const asked = await fetch(`${platform.url}/api/sql/acme/app`, {
      method: "POST",
      body,
      headers: { "content-type": "application/json" },
    });
    expect(await asked.json()).toEqual({ data: [{ sum: "210" }] });
    await eventually(async () => {
      const sizes = await platform.sql`select storage_bytes > 50000 as is_measured from forc_index.deployment_usage`;
      expect(sizes).toEqual([{ is_measured: true }, { is_measured: true }]);
    });

    const lost = cluster.workers.find(({ port }) => port === ports[0]);
    await lost.kill();
    onTestFinished(() => lost.start());
    for (const height of [21, 22, 23]) {
      node.setHeight(height);
      await platform.caughtUp("acme/app", height);
    }
    expect(await amountsOf(platform)).toEqual(range(1, 23));
    await expect(amountsOf(platform, "acme/total")).rejects.toThrow("UNAVAILABLE");
    const { servers } = (await platform.request("GET", "/operations")).body;
    expect(servers.filter(({ problem }) => problem).map(({ name }) => name)).toEqual([`127.0.0.1:${lost.port}`]);
    await lost.start();
    await platform.caughtUp("acme/total", 23);
    expect(await platform.rows("acme/total", "Total", "sum")).toEqual([{ sum: String(sums[23]) }]);
  });

  test("replies stay whole through kills between the two phases of a commit, and a move", async () => {
    const { node, platform } = await start();
    await platform.deploy(total());
    const stopReading = startReader(platform, sums, { everyMs: 20, mayBeAway: true });
    onTestFinished(stopReading);
    let height = 20;
    const grow = () => node.setHeight(++height);
    const worker = async () => {
      const port = await portOf(platform.sql, 1);
      return cluster.workers.find((each) => each.port === port);
    };

    // Citus prepares on the workers just before the coordinator commits, where waiting for a standby then holds it.
    async function killInCommit(victim) {
      const holding = await worker();
      const setStandby = (name) =>
        runOn(cluster.url, async (sql) => {
          await sql.unsafe(`alter system set synchronous_standby_names = '${name}'`);
          await sql`select pg_reload_conf()`;
        });
      await setStandby("absent");
      grow();
      await eventually(async () =>
        expect(await runOn(holding.url, (sql) => sql`select from pg_prepared_xacts`)).not.toEqual([]),
      );
      await victim.kill();
      if (victim === cluster.coordinator) await victim.start();
      await setStandby("");
      await victim.start();
      await eventually(() => platform.caughtUp("acme/total", height));
    }
    await platform.sql.unsafe(`
      create function wait_for_standby() returns trigger language plpgsql as $$
      begin perform set_config('synchronous_commit', 'on', true); return null; end $$`);
    await platform.sql`create trigger waits after update of row_counts on forc_index.deployments execute function wait_for_standby()`;
    await killInCommit(await worker());
    await killInCommit(cluster.coordinator);

    const growing = setInterval(grow, 100);
    const from = await worker();
    await moveSchema(platform.sql, 1, cluster.workers.find((each) => each !== from).port).finally(() =>
      clearInterval(growing),
    );
    expect(await worker()).not.toBe(from);
    await platform.caughtUp("acme/total", height);
    await sleep(100);
    await stopReading();
    expect(await amountsOf(platform, "acme/total")).toEqual(range(1, height));
    expect(await platform.rows("acme/total", "Total", "sum")).toEqual([{ sum: String(sums[height]) }]);
  });
});
