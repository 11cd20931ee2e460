import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openPool, startEmbeddedPostgres } from "@forc-index/postgres";
import { Redis } from "ioredis";
import { startCli } from "../support/cli.ts";
import { freePort, startRedis } from "../support/redis.ts";
import { ADMIN_TOKEN, connectToService } from "../support/service-client.ts";

/** Two API and two worker processes of the bundled command, started at once on a Postgres and a Redis of their own. */
export async function startCluster(nodeUrl, settings) {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-cluster-"));
  const options = { port: await freePort(), settings: { fsync: "off" } };
  let [postgres, redis] = await Promise.all([startEmbeddedPostgres(folder, options), startRedis()]);
  const redisClient = new Redis(redis.url);
  await redisClient.config("SET", "requirepass", "password-of-redis");
  const env = {
    DATABASE_URL: postgres.url,
    REDIS_URL: redis.url.replace("//", "//:password-of-redis@"),
    FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN,
    ...settings,
  };
  const everyProcess = [];
  async function start(role) {
    const started = await startCli(["--role", role, "--fuel-node", nodeUrl], { env });
    everyProcess.push(started);
    return { ...started, ...connectToService(started.url) };
  }
  const [api0, api1, ...workers] = await Promise.all(["api", "api", "worker", "worker"].map(start));
  const sql = openPool(postgres.url, { connections: 1, settings: { application_name: "test" } });

  return {
    apis: [api0, api1],
    workers,
    sql,
    env,
    start,
    flushRedis: () => redisClient.flushall(),
    async restartPostgres(meanwhile) {
      await postgres.stop();
      await meanwhile();
      postgres = await startEmbeddedPostgres(folder, options);
    },
    /** All that any process has printed. */
    printed: () => everyProcess.map(({ output }) => output.stdout + output.stderr).join(""),
    async close() {
      await Promise.all(everyProcess.map(({ stop }) => stop("SIGKILL")));
      redisClient.disconnect();
      await sql.end({ timeout: 1 });
      await Promise.all([postgres.stop(), redis.stop()]);
      rmSync(folder, { recursive: true });
    },
  };
}
