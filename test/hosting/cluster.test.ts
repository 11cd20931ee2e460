import { afterAll, beforeAll, expect, test } from "vitest";
import { ledger, range } from "../indexing/ledger.ts";
import { startReplayNode } from "../replay/index.ts";
import { bundles, fingerprint, HEIGHT, makeScenario } from "../simulation/scenario.ts";
import { startTestPlatform } from "../support/platform.ts";
import { describeRedis } from "../support/redis.ts";
import { ADMIN_TOKEN, eventually, makeBundle } from "../support/service-client.ts";
import { startCluster } from "./cluster.ts";
import { signIn } from "./tenants.ts";

const { blocks, sums } = makeScenario();
/** Blocks above this are fetched afresh for each fault. */
const KEPT = 160;

/** While `gate` has a row, the commits of the later slices and of fetched blocks hang in mid-transaction. */
const GATE = `
  create table gate ();
  create function wait_at_gate() returns trigger language plpgsql as $$
  begin
    while exists (select from gate) loop perform pg_sleep(0.02); end loop;
    return null;
  end $$;
  create constraint trigger gate after update of row_counts on forc_index.deployments initially deferred
    for each row when (old.next_block > 110) execute function wait_at_gate();
  create constraint trigger gate after insert on forc_index.archive_segments initially deferred
    for each row execute function wait_at_gate()`;

async function finish(service, sql) {
  const rows = [];
  for (const { namespace, identifier, contracts } of bundles) {
    rows.push((await service.caughtUp(`${namespace}/${identifier}`, contracts[0].endBlock ?? HEIGHT)).rows);
  }
  return { rows, tables: await fingerprint(sql) };
}

describeRedis("two API and two worker processes", () => {
  let node, cluster, clean;
  beforeAll(async () => {
    node = await startReplayNode({ blocks });
    const alone = await startTestPlatform(node.url);
    for (const bundle of bundles) await alone.upload(bundle);
    clean = await finish(alone, alone.sql);
    expect(await alone.sql`select sum(amount)::int from "acme.app"."Paid"`).toEqual([{ sum: sums[HEIGHT] }]);
    await alone.close();

    node.setHeight(20);
    cluster = await startCluster(`${node.url.replace("//", "//user:password-of-the-node@")}?key=key-of-the-node`, {
      FORC_INDEX_SLICE_BYTES: "1",
      FORC_INDEX_JOB_LOCK_MS: "2000",
      FORC_INDEX_LOG_LEVEL: "debug",
      FORC_INDEX_SIGN_UP: "open",
    });
    // A chain that grows is archived in many segments, so that a backfill takes many slices.
    for (const bundle of bundles) await cluster.apis[0].upload(bundle);
    for (let height = 20; height <= HEIGHT; height += 20) {
      node.setHeight(height);
      await cluster.apis[1].caughtUp("acme/app", height);
    }
    expect(await finish(cluster.apis[1], cluster.sql)).toEqual(clean);
    await cluster.sql.unsafe(GATE);
  });
  afterAll(() => Promise.all([cluster?.close(), node?.close()]));

  const waitingAtGate = (count) =>
    eventually(async () =>
      expect(await cluster.sql`select from pg_stat_activity where wait_event = 'PgSleep'`).toHaveLength(count),
    );
  const openGate = () => eventually(() => cluster.sql`delete from gate`);

  /** Indexes everything afresh, and strikes when both namespaces and the follower are in the middle of a commit. */
  async function survives(fault, survivor = 0) {
    const { sql, apis } = cluster;
    await sql.unsafe(`
      insert into gate default values;
      delete from forc_index.archive_chunks where segment_end > ${KEPT};
      delete from forc_index.archive_segments where to_block > ${KEPT};
      update forc_index.archive_ranges set to_block = ${KEPT}`);
    for (const [place, bundle] of bundles.entries()) await apis[place % 2].upload(bundle, { reindex: true });
    await waitingAtGate(3);
    expect((await apis[0].deployments("acme/app"))[1]).toMatchObject({ role: "pending", caughtUp: false });
    await fault();
    await openGate();
    expect(await eventually(() => finish(apis[survivor], sql))).toEqual(clean);
  }

  test("kill -9 of an API ends in the rows of a clean run", async () => {
    await survives(() => cluster.apis[0].stop("SIGKILL"), 1);
    cluster.apis[0] = await cluster.start("api");
  });

  test.each([
    ["follows the network", true],
    ["does not", false],
  ])("kill -9 of the worker that %s ends in the rows of a clean run", async (_, follows) => {
    const following = cluster.workers.map(({ output }) => output.stderr.includes("following a chain"));
    expect(following.toSorted(), "one follower at a time").toEqual([false, true]);
    const place = following.indexOf(follows);
    await survives(() => cluster.workers[place].stop("SIGKILL"));
    cluster.workers[place] = await cluster.start("worker");
  });

  test("a Redis flush ends in the rows of a clean run", () => survives(cluster.flushRedis));

  test("a Postgres restart ends in the rows of a clean run", async () => {
    const statusOf = async (path) => (await fetch(cluster.apis[0].url + path)).status;
    const meanwhile = async () => {
      await eventually(async () => expect(await statusOf("/ready?only=database")).toBe(503));
      expect(await statusOf("/health")).toBe(200);
    };
    await survives(() => cluster.restartPostgres(meanwhile));
    await eventually(async () => expect(await statusOf("/ready")).toBe(200));
    expect([...cluster.apis, ...cluster.workers].map(({ child }) => child.exitCode)).toEqual([null, null, null, null]);
  });

  test("clients of both APIs see no error and no half-filled table throughout a redeploy and a rollback", async () => {
    const { apis, sql } = cluster;
    const [{ all, late }] = await sql`
      select count(*)::int as all, count(*) filter (where _block_height >= 200)::int as late from "acme.app"."Paid"`;
    const first = await apis[0].deploy(makeBundle(ledger({ startBlock: 200 }), { namespace: "dapp" }));
    const seen = [[], []];
    let watching = true;
    const watchers = apis.map(async (api, place) => {
      while (watching) {
        const { Paid, _meta } = await api.query("dapp/app", "{ Paid { totalCount } _meta { deployment } }");
        const state = `${_meta.deployment}: ${Paid.totalCount}`;
        if (seen[place].at(-1) !== state) seen[place].push(state);
      }
    });
    const bothSee = (...states) =>
      Promise.race([eventually(() => expect(seen).toEqual([states, states])), ...watchers]);

    const before = `${first.deployment}: ${late}`;
    await bothSee(before);
    await sql`insert into gate default values`;
    const second = await apis[1].upload(makeBundle(ledger(), { namespace: "dapp" }));
    await waitingAtGate(1);
    await bothSee(before);
    await openGate();
    await bothSee(before, `${second.deployment}: ${all}`);
    await apis[0].request("POST", "/indexers/dapp/app/rollback");
    await bothSee(before, `${second.deployment}: ${all}`, before);
    watching = false;
    await Promise.all(watchers);
  });

  test("connections stay within the guide's formula, however many indexers and queries there are", async () => {
    const { apis, sql } = cluster;
    const names = range(1, 12).map((n) => `tenant${n}`);
    await Promise.all(
      names.map((namespace, n) => apis[n % 2].deploy(makeBundle(ledger({ startBlock: 200 }), { namespace }))),
    );
    await Promise.all(
      apis.flatMap((api) => range(0, 119).map((n) => api.query(`${names[n % 12]}/app`, "{ Paid { totalCount } }"))),
    );

    // Pools keep the connections that they open, so this is the peak.
    const open =
      await sql`select from pg_stat_activity where backend_type = 'client backend' and application_name <> 'test'`;
    expect(open.length).toBeLessThanOrEqual(2 * (12 + 8) + 2 * (10 + 2 + 19 + 3));
  });

  test("SIGTERM lets a request under way finish, and no process has logged a secret", async () => {
    const { apis, workers, sql, env } = cluster;
    const tenant = await signIn(apis[0].url);
    await expect(tenant.deployLedger("mine/app", { ids: ["0x12"] })).rejects.toMatchObject({ status: 400 });
    await sql`alter table forc_index.deployments add constraint broken check (namespace <> 'mine')`;
    await expect(tenant.deployLedger("mine/app", { name: "text-of-a-bundle" })).rejects.toMatchObject({ status: 500 });

    await sql.unsafe(`
      insert into gate default values;
      create trigger gate after insert on forc_index.tokens execute function wait_at_gate()`);
    const underWay = tenant.createToken({ name: "last" });
    await waitingAtGate(1);
    const ended = Promise.all([...apis, ...workers].map(({ stop }) => stop()));
    await eventually(() => expect(fetch(`${apis[0].url}/health`)).rejects.toThrow());
    await openGate();
    const { secret } = await underWay;
    expect((await ended).map(({ status }) => status)).toEqual([0, 0, 0, 0]);

    const printed = cluster.printed();
    const lines = printed.split("\n").flatMap((line) => (line.startsWith("{") ? [JSON.parse(line)] : []));
    expect(lines).toContainEqual(expect.objectContaining({ operation: "createToken", account: tenant.address }));
    expect(lines).toContainEqual(
      expect.objectContaining({ level: "error", err: expect.objectContaining({ code: "23514" }) }),
    );
    const secrets = [ADMIN_TOKEN, tenant.token, secret, new URL(env.DATABASE_URL).password, "text-of-a-bundle"];
    for (const each of [...secrets, "password-of", "key-of"]) expect(printed).not.toContain(each);
  });
});
