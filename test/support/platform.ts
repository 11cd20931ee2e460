import { startApi } from "@forc-index/api";
import { createHistorySource, openHistoryPlace } from "@forc-index/archive/history";
import { createContractCaller, createNodeSource } from "@forc-index/chain";
import { startWorker } from "@forc-index/worker";
import { startFollower } from "@forc-index/worker/follower";
import { pino } from "pino";
import { createTestDatabase } from "./database.ts";
import { ADMIN_TOKEN, connectToService } from "./service-client.ts";

const logger = pino({ level: process.env.TEST_LOG_LEVEL ?? "silent" });

/** A worker and its follower in this thread. `nodes` is a URL, or `{ network: URL or URLs }`. */
export async function startTestWorker(databaseUrl, nodes, { source, history, ...tuning } = {}) {
  const named = Object.entries(typeof nodes === "string" ? { local: nodes } : nodes);
  const callers = new Map(named.map(([name, given]) => [name, createContractCaller({ urls: [given].flat() })]));
  const networks = named.map(([name, given]) => {
    const urls = [given].flat();
    const node = createNodeSource({ urls, minBackoffMs: 5, maxBackoffMs: 100, ...source });
    return {
      name,
      openHistory:
        history &&
        (() => createHistorySource({ onProblem() {}, ...history, place: openHistoryPlace(history.place), node })),
      origins: urls.map((url) => new URL(url).origin),
      source: node,
      pollMs: 25,
    };
  });
  const worker = await startWorker({ databaseUrl, callers, logger, ...tuning });
  const follower = await startFollower({ databaseUrl, networks, worker, logger });
  return { ...worker, stop: () => Promise.all([follower.stop(), worker.stop()]) };
}

/**
 * The whole service in this process, on a database of its own, with `connectToService`'s methods.
 *
 * @example const platform = await startTestPlatform(node.url); await platform.deploy(makeBundle({ abi, ids: [id] }));
 */
export async function startTestPlatform(nodes, { api: apiOptions, worker: workerOptions } = {}) {
  const database = await createTestDatabase();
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
