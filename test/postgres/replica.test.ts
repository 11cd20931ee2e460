import { openDatabase } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { createClient } from "graphql-sse";
import { expect, onTestFinished, test } from "vitest";
import { amountsOf, ledger, payment } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { makeBlock } from "../replay/index.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import { initialise, lackingPostgres, makeServer, runOn, runProgram } from "./system-server.ts";

describeUnless(lackingPostgres)("with DATABASE_READ_URL", () => {
  test("queries go to the replica, what must be fresh stays right while it lags, and the primary stands in", async () => {
    const primary = await makeServer(initialise);
    onTestFinished(primary.remove);
    await primary.start();
    await migrateDatabase(primary.url);
    const replica = await makeServer((folder) =>
      runProgram("pg_basebackup", "-d", primary.url, "-D", folder, "-R", "-c", "fast", "--no-sync"),
    );
    onTestFinished(replica.remove);
    await replica.start();
    const { node, platform } = await startService(
      { blocks: (height) => makeBlock(height, height > 0 ? [payment(height)] : []), height: 2 },
      { database: { ...openDatabase(primary.url, 2), url: primary.url }, api: { readUrl: replica.url } },
    );
    await platform.deploy(makeBundle(ledger()));
    const wasRead = async () =>
      (
        await runOn(
          replica.url,
          (sql) => sql`select from pg_stat_activity where query like '%"Paid"%' and pid <> pg_backend_pid()`,
        )
      ).length > 0;
    // Another query each time, since one that repeats is answered from the cache.
    let first = 10;
    const untilReplicaAnswers = (totalCount) =>
      eventually(async () => {
        const { Paid } = await platform.query("acme/app", `{ Paid(first: ${first++}) { totalCount } }`);
        expect([Paid, await wasRead()]).toEqual([{ totalCount }, true]);
      }, 20_000);
    await untilReplicaAnswers(2);

    const client = createClient({ url: `${platform.url}/api/acme/app` });
    onTestFinished(() => client.dispose());
    const rows = client.iterate({ query: "subscription { Paid(fromBlock: 2) { node { amount } } }" });
    const live = client.iterate({ query: "subscription { _live { Paid { totalCount } } }" });
    const next = async () => [
      (await rows.next()).value.data.Paid.node.amount,
      (await live.next()).value.data._live.Paid.totalCount,
    ];
    expect(await next()).toEqual(["2", 2]);

    await runOn(replica.url, (sql) => sql`select pg_wal_replay_pause()`);
    node.setHeight(3);
    expect(await next()).toEqual(["3", 3]);
    const waited = await platform.query(
      "acme/app",
      "{ _meta(waitForHeight: 3) { indexedHeight } Paid { totalCount } }",
    );
    expect(waited).toEqual({ _meta: { indexedHeight: 3 }, Paid: { totalCount: 3 } });
    await platform.deploy(makeBundle(ledger(), { identifier: "new" }));
    expect(await amountsOf(platform, "acme/new")).toEqual([1, 2, 3]);
    await eventually(async () =>
      expect((await platform.request("GET", "/operations")).body.servers[1].problem).toContain("far behind"),
    );
    expect(await amountsOf(platform)).toEqual([1, 2, 3]);

    await replica.stop();
    await replica.start();
    await untilReplicaAnswers(3);
    await replica.kill();
    expect(await amountsOf(platform)).toEqual([1, 2, 3]);
  });
});
