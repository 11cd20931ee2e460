import { parentPort, workerData } from "node:worker_threads";
import { createHistorySource, openHistoryPlace } from "@forc-index/archive/history";
import { createHyperFuelSource, createNodeSource, parseNodeUrl } from "@forc-index/chain";
import { type FollowedNetwork, startFollower } from "@forc-index/worker/follower";
import { createLogger } from "../logger.ts";
import { isLocalNode, type NetworkSettings } from "../settings/network-settings.ts";
import type { News, ThreadData } from "./start-threads.ts";

const LOCAL_POLL_MS = 50;
const REMOTE_POLL_MS = 500;

const { settings, news } = workerData as ThreadData;
const logger = createLogger(settings.logLevel);
const tell = (message: News): void => news.postMessage(message);

function connect({ name, urls, hyperFuelUrl, historyPlace }: NetworkSettings): FollowedNetwork {
  const node = createNodeSource({ urls, timeoutMs: settings.nodeTimeoutMs });
  const onFallback = (cause: string): void => logger.warn({ network: name, cause }, "history is coming from the node");
  const onProblem = (cause: string): void => logger.warn({ network: name, cause }, "history files cannot be used");
  return {
    name,
    origins: urls.map((url) => parseNodeUrl(url).url.origin),
    source: hyperFuelUrl
      ? createHyperFuelSource({ url: hyperFuelUrl, token: settings.hyperFuelToken, node, onFallback })
      : node,
    openHistory: historyPlace
      ? () => createHistorySource({ place: openHistoryPlace(historyPlace), node, onProblem })
      : undefined,
    pollMs: settings.pollMs ?? (urls.every(isLocalNode) ? LOCAL_POLL_MS : REMOTE_POLL_MS),
  };
}

const follower = await startFollower({
  databaseUrl: settings.databaseUrl,
  networks: settings.networks.map(connect),
  worker: { schedule: (chain) => tell({ chain }), countError: (failedPart) => tell({ failedPart }) },
  logger,
});
parentPort?.once("message", () => follower.stop().finally(() => process.exit()));
parentPort?.postMessage("started");
