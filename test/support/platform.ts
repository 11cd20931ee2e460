import { startApi } from "@forc-index/api";
import { connectToNodes } from "@forc-index/chain";
import { startWorker } from "@forc-index/worker";
import { connectNetwork, startFollower } from "@forc-index/worker/follower";
import { pino } from "pino";
import { createTestDatabase } from "./database.ts";
import { ADMIN_TOKEN, connectToService } from "./service-client.ts";

const logger = pino({ level: process.env.TEST_LOG_LEVEL ?? "silent" });

/** test/handlers/trusted.test.ts sets this, to run the other handler suites in V8. */
export const engineUnderTest = { trusted: undefined };

/**
 * A worker and its follower in this thread. `nodes` is a URL, or `{ network: URL or URLs }`. `sources` may have
 * `rpcUrl`, `hyperFuelUrl`, `historyPlace` and `onProblem`.
 */
export async function startTestWorker(databaseUrl, nodes, { source, sources = {}, ...tuning } = {}) {
  const named = Object.entries(typeof nodes === "string" ? { local: nodes } : nodes);
  const { onProblem = () => {}, ...places } = sources;
  const settings = { minBackoffMs: 5, maxBackoffMs: 100, ...source };
  const networks = await Promise.all(
    named.map(([name, given]) =>
      connectNetwork({ name, urls: [given].flat(), ...places }, { ...settings, pollMs: 75, onProblem }),
    ),
  );
  const access = new Map(named.map(([name, given]) => [name, connectToNodes({ urls: [given].flat() })]));
  const worker = await startWorker({ databaseUrl, nodes: access, logger, trusted: engineUnderTest.trusted, ...tuning });
  const follower = await startFollower({ databaseUrl, networks, worker, logger });
  return { ...worker, stop: () => Promise.all([follower.stop(), worker.stop()]) };
}

/**
 * The whole service in this process, on a database of its own, with `connectToService`'s methods.
 *
 * @example const platform = await startTestPlatform(node.url); await platform.deploy(makeBundle({ abi, ids: [id] }));
 */
export async function startTestPlatform(nodes, { api: apiOptions, worker: workerOptions, database: given } = {}) {
  const database = given ?? (await createTestDatabase());
  let worker = await startTestWorker(database.url, nodes, workerOptions);
  const api = await startApi({
    databaseUrl: database.url,
    host: "127.0.0.1",
    port: 0,
    adminTokens: [ADMIN_TOKEN],
    logger,
    ...apiOptions,
  });
  return {
    ...connectToService(`http://127.0.0.1:${api.port}`),
    sql: database.sql,
    databaseUrl: database.url,
    /** Stops the worker, runs `meanwhile`, and starts another. */
    async restartWorker(meanwhile, newNodes = nodes) {
      await worker.stop();
      await meanwhile?.();
      worker = await startTestWorker(database.url, newNodes, workerOptions);
    },
    async close() {
      await Promise.all([api.stop(), worker.stop()]);
      await database.close();
    },
  };
}
