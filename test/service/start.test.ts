import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openPool } from "@forc-index/postgres";
import { readSettings } from "@forc-index/service";
import { expect, onTestFinished, test } from "vitest";
import { mistakeOf } from "../cli/sway-project.ts";
import { amountsOf, ledger, paid, payment, range, succeeding } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { expectToIndex } from "../postgres/servers.ts";
import { makeBlock, makeChain } from "../replay/index.ts";
import { runCli, startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { describeRedis, startRedis, startRedisCluster } from "../support/redis.ts";
import { ADMIN_TOKEN, connectToService, eventually, makeBundle } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-start-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

async function start(args, env) {
  const service = await startCli(args, { env: { FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN, ...env } });
  onTestFinished(() => service.stop());
  return { ...service, ...connectToService(service.url) };
}

async function emptyDatabase() {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  return url;
}

const isRunning = (pid) => {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
};

test("with no settings it runs on embedded Postgres, which keeps its rows and never outlives it", async () => {
  const [data, home] = [temporaryFolder(), temporaryFolder()];
  const node = await startNode(makeChain([[payment(1)]]));
  const args = ["--fuel-node", node.url, "--data-dir", data];
  const postgresPid = () => Number(readFileSync(join(data, "postgres/postmaster.pid"), "utf8").split("\n")[0]);
  const first = await start(args, { FORC_INDEX_HOME: home });
  await first.deploy(makeBundle(ledger()));

  const [tokenFile] = readdirSync(join(home, "tokens"));
  expect(statSync(join(home, "tokens", tokenFile)).mode & 0o777).toBe(0o600);
  expect(await runCli(["status", "acme/app", "--url", first.url], { env: { FORC_INDEX_HOME: home } })).toMatchObject({
    status: 0,
  });
  expect((await connectToService(first.url, "wrong").request("GET", "/indexers")).status).toBe(401);
  expect(await runCli(["start", "--port", "0", ...args])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Another forc-index is using"),
  });

  const orphan = postgresPid();
  await first.stop("SIGKILL");
  node.append([makeBlock(2, [payment(2)])]);
  const second = await start(args, { FORC_INDEX_HOME: home });
  await second.caughtUp("acme/app", 2);
  expect(await amountsOf(second)).toEqual([1, 2]);
  await eventually(() => expect(isRunning(orphan)).toBe(false));

  const postgres = postgresPid();
  const kill = (url) => runCli(["kill", "--port", new URL(url).port], { env: { FORC_INDEX_HOME: home } });
  expect((await kill(first.url)).stderr).toContain("No service that you started");
  expect(await kill(second.url)).toMatchObject({ status: 0 });
  expect(second.child.exitCode).toBe(0);
  expect(isRunning(postgres)).toBe(false);
});

describeUnless(process.getuid?.() !== 0 && "it needs root")("as root", () => {
  test("a data folder that Postgres's user cannot reach is a clear error", async () => {
    const closed = temporaryFolder();
    mkdirSync(join(closed, "data"));
    const { status, stderr } = await runCli(["start", "--port", "0", "--data-dir", join(closed, "data")]);
    expect({ status, stderr }).toMatchObject({ status: 1, stderr: expect.stringContaining(`chmod o+x ${closed}`) });
  });

  test("a data folder copied with cp -r starts, whatever the umask and the PG* variables", async () => {
    const [original, copy] = [temporaryFolder(), temporaryFolder()];
    const first = await expectToIndex({}, ["--data-dir", original]);
    await first.stop();
    execFileSync("sh", ["-c", 'umask 077; cp -r "$0"/. "$1"', original, copy]);

    const args = ["--fuel-node", first.node.url, "--data-dir", copy];
    const second = await start(args, { PGSSLMODE: "require", PGSERVICE: "another" });
    expect(await amountsOf(second)).toEqual([1, 2, 3]);
    await second.stop();

    execFileSync("chown", ["-R", "1234", copy]);
    const { status, stderr } = await runCli(["start", "--port", "0", ...args]);
    expect({ status, stderr }).toMatchObject({ status: 1, stderr: expect.stringContaining(`chown -R 65534 ${copy}`) });
  });
});

describeRedis("with DATABASE_URL and REDIS_URL", () => {
  test("it runs on those", async () => {
    const [redis, databaseUrl] = await Promise.all([startRedis(), emptyDatabase()]);
    onTestFinished(redis.stop);
    const node = await startNode(makeChain([[payment(1)], [payment(2)]]));
    const service = await start(["--fuel-node", node.url], { DATABASE_URL: databaseUrl, REDIS_URL: redis.url });

    await service.deploy(makeBundle(ledger()));

    const sql = openPool(databaseUrl, { connections: 1 });
    onTestFinished(() => sql.end());
    expect(await sql`select amount from "acme.app"."Paid" order by _id`).toEqual([{ amount: "1" }, { amount: "2" }]);
    expect(await sql`select from pg_namespace where nspname = 'forc_index_queue'`).toEqual([]);
  });

  test("any node of a Redis cluster will do", async () => {
    const [cluster, DATABASE_URL] = await Promise.all([startRedisCluster(), emptyDatabase()]);
    onTestFinished(cluster.stop);
    const service = await expectToIndex({ DATABASE_URL, REDIS_URL: cluster.urls[0] });
    expect(await service.stop()).toMatchObject({ status: 0 });

    // At least one of the two nodes does not have the queue's keys.
    const again = await start(["--fuel-node", service.node.url], { DATABASE_URL, REDIS_URL: cluster.urls[1] });
    await again.deploy(makeBundle(ledger(), { identifier: "second" }));
    expect(again.output.stderr).not.toContain('"level":"warn"');

    const env = { DATABASE_URL, REDIS_URL: `${cluster.urls[2]}/3` };
    const { stderr } = await runCli(["start", "--port", "0", "--fuel-node", service.node.url], { env });
    expect(stderr).toContain("only database 0");
  });
});

test("a fast node, a slow database and a small heap: memory stays bounded", async () => {
  // Held all at once, these logs would take several times the heap.
  const [height, logsPerBlock] = [400, 1000];
  const dense = succeeding(...range(1, logsPerBlock).map((amount) => paid(amount)));
  const node = await startNode({ blocks: (at) => makeBlock(at, at === 0 ? [] : [dense]), height });
  const databaseUrl = await emptyDatabase();
  const service = await start(["--fuel-node", node.url], {
    DATABASE_URL: databaseUrl,
    NODE_OPTIONS: "--max-old-space-size=160",
  });
  const sql = openPool(databaseUrl, { connections: 1 });
  onTestFinished(() => sql.end());
  await sql.unsafe(`
    create function dawdle() returns trigger language plpgsql as 'begin perform pg_sleep(0.2); return null; end';
    create trigger dawdle after insert on forc_index.archive_chunks execute function dawdle()`);

  const { live } = await service.deploy(makeBundle(ledger()));

  expect(live.rows.Paid).toBe(height * logsPerBlock);
});

test.each([
  [{ port: "http" }, {}, '--port is "http"'],
  [{ role: "api" }, {}, "Set DATABASE_URL"],
  [{ fuelNode: ["Main Net=http://127.0.0.1:1"] }, {}, "not a valid name"],
  [{ fuelNode: ["a=127.0.0.1:1"], hyperfuel: ["b=http://127.0.0.1:1"] }, {}, "one of: a"],
  [{ trust: ["Acme Inc"] }, {}, "not a valid namespace"],
  [{}, { FORC_INDEX_QUERY_MAX_DEPTH: "deep" }, "whole number"],
])("%j with %j is refused", (flags, env, message) => {
  expect(mistakeOf(() => readSettings(flags, env))).toContain(message);
});

test("start says what is wrong with a setting, with no secret and no stack", async () => {
  const { status, stderr } = await runCli(["start"], { env: { DATABASE_URL: "mysql://user:secret@127.0.0.1/x" } });
  expect({ status, stderr }).toMatchObject({ status: 1, stderr: expect.stringContaining("not a postgres:// URL") });
  expect(stderr).not.toMatch(/secret|\n +at /);
});
