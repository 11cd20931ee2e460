import { parentPort, workerData } from "node:worker_threads";
import { createContractCaller, createHyperFuelSource, createNodeSource, parseNodeUrl } from "@forc-index/chain";
import { type FollowedNetwork, startWorker } from "@forc-index/worker";
import { createLogger } from "./logger.ts";
import { isLoopback, type NetworkSettings } from "./network-settings.ts";
import type { Settings } from "./settings.ts";

/** Following and indexing have a thread of their own, so that a backfill never holds up a query. */

const LOCAL_POLL_MS = 50;
const REMOTE_POLL_MS = 500;
const REPORT_MS = 1000;

const settings = workerData as Settings & { readonly databaseUrl: string };
const logger = createLogger(settings.logLevel);

function connect({ name, urls, hyperFuelUrl }: NetworkSettings): FollowedNetwork {
  const node = createNodeSource({ urls, timeoutMs: settings.nodeTimeoutMs });
  const onFallback = (cause: string): void => logger.warn({ network: name, cause }, "history is coming from the node");
  return {
    name,
    origins: urls.map((url) => parseNodeUrl(url).url.origin),
    source: hyperFuelUrl
      ? createHyperFuelSource({ url: hyperFuelUrl, token: settings.hyperFuelToken, node, onFallback })
      : node,
    caller: createContractCaller({ urls, timeoutMs: settings.nodeTimeoutMs }),
    pollMs: settings.pollMs ?? (urls.every(isLoopback) ? LOCAL_POLL_MS : REMOTE_POLL_MS),
  };
}

const worker = await startWorker({
  ...settings.worker,
  databaseUrl: settings.databaseUrl,
  redisUrl: settings.redisUrl,
  quotas: settings.hosting.quotas,
  networks: settings.networks.map(connect),
  logger,
});
parentPort?.once("message", () => worker.stop().finally(() => process.exit()));
const report = async (): Promise<void> => parentPort?.postMessage(await worker.metrics());
setInterval(report, REPORT_MS);
await report();
