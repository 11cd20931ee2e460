import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { openPool } from "@forc-index/postgres";
import { describe, expect, test } from "vitest";
import { TOTAL, withHandlers } from "../handlers/with-handlers.ts";
import { ledger, payment } from "../indexing/ledger.ts";
import { makeChain, startReplayNode } from "../replay/index.ts";
import { spawnCli, startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { describeRedis, startRedis } from "../support/redis.ts";
import { ADMIN_TOKEN, connectToService, eventually, makeBundle } from "../support/service-client.ts";

/** Passes bytes on until `freeze`, and then keeps every connection open and silent. */
async function startRelay(databaseUrl, onTestFinished) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = [];
  let isFrozen = false;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const pair = isFrozen ? [client] : [client, connect({ ...target, noDelay: true })];
    for (const socket of pair) sockets.push(socket.on("error", () => {}));
    if (!isFrozen) client.pipe(pair[1]).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  function freeze() {
    isFrozen = true;
    for (const socket of sockets) socket.unpipe().pause();
  }
  return { url: Object.assign(url, { port: server.address().port }).href, freeze };
}

/** A database and a node. `start` runs the command on them. */
async function setUp(onTestFinished) {
  const [database, node] = await Promise.all([
    createEmptyDatabase(),
    startReplayNode({ blocks: makeChain([[payment(1)]]) }),
  ]);
  const sql = openPool(database.url, { connections: 2, settings: { application_name: "test" } });
  onTestFinished(() => sql.end({ timeout: 0 }).then(() => Promise.all([database.drop(), node.close()])));
  const countSessions = async (condition = "true") =>
    (
      await sql.unsafe(`select from pg_stat_activity
        where datname = current_database() and backend_type = 'client backend' and application_name <> 'test' and ${condition}`)
    ).length;
  async function start(env) {
    const started = await startCli(["--fuel-node", node.url], {
      env: { FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN, DATABASE_URL: database.url, ...env },
    });
    onTestFinished(() => started.stop("SIGKILL"));
    return { ...started, ...connectToService(started.url) };
  }
  return { url: database.url, sql, start, countSessions };
}

/** The exit status, or "running" after the 30 s that the guide promises. */
const statusAfter = (ended) =>
  Promise.race([ended.then(({ status }) => status), sleep(30_000, "running", { ref: false })]);

// Each of these mostly waits.
describe.concurrent("a process stops within 30 s", () => {
  test.for(["SIGTERM", "SIGKILL"])(
    "on %s while statements wait for a lock, and leaves none",
    async (signal, context) => {
      const { sql, start, countSessions } = await setUp(context.onTestFinished);
      const service = await start();
      await service.deploy(makeBundle(ledger()));
      const locker = await sql.reserve();
      await locker.unsafe(`begin; do $$ begin execute (
      select 'lock table ' || string_agg(format('%I.%I', schemaname, tablename), ', ') from pg_tables
      where schemaname = 'forc_index_queue' or tablename = 'deployments'); end $$`);
      service.upload(makeBundle(ledger(), { identifier: "stuck" })).catch(() => {});
      await eventually(async () => expect(await countSessions("wait_event_type = 'Lock'")).toBeGreaterThan(2));

      expect(await statusAfter(service.stop(signal))).toBe(signal === "SIGTERM" ? 0 : null);
      await eventually(async () => expect(await countSessions()).toBe(0), 15_000);
    },
  );

  test("while Postgres does not answer", async ({ onTestFinished }) => {
    const { url, start } = await setUp(onTestFinished);
    const relay = await startRelay(url, onTestFinished);
    const service = await start({ DATABASE_URL: relay.url });
    await service.deploy(makeBundle(ledger()));
    relay.freeze();
    service.deployments("acme/app").catch(() => {});
    await sleep(1000);
    expect(await statusAfter(service.stop())).toBe(0);
  });

  test("while a handler never returns", async ({ onTestFinished }) => {
    const { start } = await setUp(onTestFinished);
    const service = await start({ FORC_INDEX_HANDLER_MS: "600000" });
    await service.upload(withHandlers(makeBundle(ledger()), TOTAL, "on.Paid(() => { for (;;); });"));
    await sleep(4000);
    expect(await service.deployments("acme/app")).toMatchObject([
      { caughtUp: false, status: expect.not.stringMatching(/fail/i) },
    ]);
    expect(await statusAfter(service.stop())).toBe(0);
  });

  test("while it waits for another's migration", async ({ onTestFinished }) => {
    const { url, sql, countSessions } = await setUp(onTestFinished);
    await (await sql.reserve())`select pg_advisory_lock(hashtextextended('forc-index migrations', 0))`;
    const { child, ended } = spawnCli(["start", "--role", "api", "--port", "0"], { env: { DATABASE_URL: url } });
    onTestFinished(() => child.kill("SIGKILL"));
    await eventually(async () => expect(await countSessions("wait_event_type = 'Lock'")).toBe(1));
    child.kill("SIGTERM");
    expect(await statusAfter(ended)).toBe(1);
  });

  describeRedis("while Redis", () => {
    test.for(["SIGSTOP", "SIGKILL"])("has had %s", async (signal, { onTestFinished }) => {
      const [{ start }, redis] = await Promise.all([setUp(onTestFinished), startRedis()]);
      onTestFinished(redis.stop);
      const service = await start({ REDIS_URL: redis.url });
      redis.child.kill(signal);
      await service.upload(makeBundle(ledger()));
      await sleep(1500);
      expect(await statusAfter(service.stop())).toBe(0);
    });
  });
});
