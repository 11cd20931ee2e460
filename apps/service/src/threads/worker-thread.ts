import { parentPort, workerData } from "node:worker_threads";
import { connectToNodes } from "@forc-index/chain";
import { startWorker } from "@forc-index/worker";
import { createLogger } from "../logger.ts";
import type { News, ThreadData } from "./start-threads.ts";

const REPORT_MS = 1000;

const { settings, news } = workerData as ThreadData;
const timeoutMs = settings.nodeTimeoutMs;

const worker = await startWorker({
  ...settings.worker,
  databaseUrl: settings.databaseUrl,
  redisUrl: settings.redisUrl,
  quotas: settings.hosting.quotas,
  nodes: new Map(settings.networks.map(({ name, urls }) => [name, connectToNodes({ urls, timeoutMs })])),
  logger: createLogger(settings.logLevel),
});
news.on("message", (message: News) =>
  "chain" in message ? worker.schedule(message.chain) : worker.countError(message.failedPart),
);
parentPort?.once("message", () => worker.stop().finally(() => process.exit()));
const report = async (): Promise<void> => parentPort?.postMessage(await worker.metrics());
setInterval(report, REPORT_MS);
await report();
