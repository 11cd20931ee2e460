import { once } from "node:events";
import { createServer } from "node:net";
import { failDeployment } from "@forc-index/registry";
import { expect, onTestFinished, test } from "vitest";
import { ledger, payment, range } from "../indexing/ledger.ts";
import { startNode, startService } from "../indexing/start-service.ts";
import { makeBlock, makeId } from "../replay/index.ts";
import { runCli, spawnCli } from "../support/cli.ts";
import { createEmptyDatabase, createTestDatabase } from "../support/database.ts";
import { startTestWorker } from "../support/platform.ts";
import { freePort } from "../support/redis.ts";
import { eventually, makeBundle } from "../support/service-client.ts";
import { paying } from "./tenants.ts";

test("/ready shows a stuck follower or queue, and not one tenant's failure", async () => {
  const { node, platform } = await startService(paying(3));
  const { sql, url } = platform;
  const failing = (names) =>
    eventually(async () => {
      const response = await fetch(`${url}/ready`);
      const { checks } = await response.json();
      expect(checks.filter(({ ok }) => !ok).map(({ name }) => name)).toEqual(names);
      expect(response.status).toBe(names.length > 0 ? 503 : 200);
    });
  await platform.deploy(makeBundle(ledger(), { namespace: "tenant" }));
  await failDeployment(sql, 1, { cause: "Its handler threw.", lines: [] });
  await platform.query("tenant/app", "{ _meta { status } }");
  await fetch(`${url}/v1/tenant/made-up`);
  await failing([]);

  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toContain('forc_index_deployments{network="local",status="FAILED"} 1\n');
  expect(metrics).toContain('forc_index_chain_height{network="local"} 3\n');
  expect(metrics).toContain('forc_index_request_seconds_count{route="graphql",status="200"} 1\n');
  expect(metrics).toContain('{route="/v1/indexers/:namespace/:identifier/deployments",status="201"} 1\n');
  expect(metrics).toContain("forc_index_api_up 1\n");
  expect(metrics).not.toContain("tenant");

  await platform.restartWorker(async () => {
    await sql`update forc_index.queue_pulses set seen_at = now() - interval '1 minute'`;
    await failing(["queue tip"]);
    await sql`update forc_index.networks set seen_at = now() - interval '1 minute'`;
    await failing(["network local", "queue tip"]);
    for (const path of ["/health", "/ready?only=database"]) expect((await fetch(url + path)).status).toBe(200);
  });
  await failing([]);
  await node.close();
  await failing(["network local"]);
  const health = await fetch(`${url}/api/health`);
  expect([health.status, await health.json()]).toMatchObject([503, { client_status: "NotOk", database_status: "OK" }]);
});

test("a block costs an indexer no job if its contracts did nothing or little, and its height still advances", async () => {
  const { node, platform } = await startService(paying(2));
  await platform.deploy(makeBundle(ledger()));

  await platform.restartWorker(async () => {
    const worker = await startTestWorker(platform.databaseUrl, node.url);
    const jobs = async () => {
      const counts = (await worker.metrics()).matchAll(/^forc_index_turn_seconds_count\S* (\d+)$/gm);
      return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
    };
    const add = (height, contract, payments = 1) => {
      node.append([
        makeBlock(
          height,
          range(1, payments).map(() => payment(height, contract)),
        ),
      ]);
      return platform.caughtUp("acme/app", height);
    };
    try {
      // Jobs that the first worker left behind are over once a probe has come through after them.
      const [{ now }] = await platform.sql`select now()::text`;
      await eventually(async () =>
        expect(
          await platform.sql`select from forc_index.queue_pulses where seen_at > ${now}::text::timestamptz`,
        ).toHaveLength(2),
      );
      const before = await jobs();
      for (const height of range(3, 12)) await add(height, makeId("someone else"));
      await add(13);
      expect(await jobs()).toBe(before);
      await add(14, undefined, 1000);
      await eventually(async () => expect(await jobs()).toBeGreaterThan(before));
    } finally {
      await worker.stop();
    }
  });
});

test("start says so when Postgres or Redis refuses connections, or never answers", async () => {
  const database = await createTestDatabase();
  onTestFinished(database.close);
  const silent = createServer((socket) => socket.on("error", () => {}).resume()).listen(0, "127.0.0.1");
  await once(silent, "listening");
  onTestFinished(() => silent.close());
  const node = await startNode([]);

  async function attempt(name, port) {
    const env =
      name === "Redis"
        ? { DATABASE_URL: database.url, REDIS_URL: `redis://:hunter2@127.0.0.1:${port}` }
        : { DATABASE_URL: `postgres://user:hunter2@127.0.0.1:${port}/db` };
    const { status, stderr } = await runCli(["start", "--port", "0", "--fuel-node", node.url], { env });
    expect({ status, stderr }).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${name} at 127.0.0.1:${port}`),
    });
    expect(stderr).not.toMatch(/hunter2|\n +at /);
  }
  const ports = [await freePort(), silent.address().port];
  await Promise.all(ports.flatMap((port) => [attempt("Postgres", port), attempt("Redis", port)]));
});

test("workers that start together on an empty database, with no Redis and no --port, all come up", async () => {
  const [{ url, drop }, node] = await Promise.all([createEmptyDatabase(), startNode(paying(1))]);
  onTestFinished(drop);
  const start = async () => {
    const worker = spawnCli(["start", "--role", "worker", "--fuel-node", node.url], { env: { DATABASE_URL: url } });
    onTestFinished(() => worker.child.kill() && worker.ended);
    await eventually(async () => {
      const [, ready] = /Reporting on (\S+)\/health/.exec(worker.output.stderr) ?? expect.fail(worker.output.stderr);
      const reply = await fetch(`${ready}/ready`);
      expect(reply.status, await reply.text()).toBe(200);
      const metrics = await (await fetch(`${ready}/metrics`)).text();
      expect(metrics).toContain("forc_index_turn_seconds_count");
      expect(metrics).not.toContain("forc_index_api_up");
    });
  };
  await Promise.all([start(), start()]);
});
