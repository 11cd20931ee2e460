import { parentPort, workerData } from "node:worker_threads";
import { connectNetwork, startFollower } from "@forc-index/worker/follower";
import { createLogger } from "../logger.ts";
import type { News, ThreadData } from "./start-threads.ts";

const { settings, news } = workerData as ThreadData;
const logger = createLogger(settings.logLevel);
const tell = (message: News): void => news.postMessage(message);

const { hyperFuelToken, pollMs, nodeTimeoutMs: timeoutMs } = settings;
const networks = settings.networks.map((network) => {
  const onProblem = (cause: string): void =>
    logger.warn({ network: network.name, cause }, "a faster source of blocks cannot be used");
  return connectNetwork(network, { hyperFuelToken, pollMs, timeoutMs, onProblem });
});

const follower = await startFollower({
  databaseUrl: settings.databaseUrl,
  networks: await Promise.all(networks),
  worker: { schedule: (chain) => tell({ chain }), countError: (failedPart) => tell({ failedPart }) },
  logger,
});
parentPort?.once("message", () => follower.stop().finally(() => process.exit()));
parentPort?.postMessage("started");
