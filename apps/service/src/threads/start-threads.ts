import { once } from "node:events";
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import type { WorkerReport } from "@forc-index/api";
import { describeError, UserError } from "@forc-index/errors";
import type { Settings } from "../settings/settings.ts";

/** Following and indexing each have a thread, so that they overlap and a backfill never holds up a query. */

/** Room for a page's or a batch's objects to die before the collector has to copy them. */
const YOUNG_HEAP_MB = 48;

/** After this long, whatever a thread is doing is cut off. Postgres then rolls it back. */
const STOP_MS = 10_000;

export interface ThreadData {
  readonly settings: Settings & { readonly databaseUrl: string };
  /** Carries `News` from the follower to the worker. */
  readonly news: MessagePort;
}

export type News = { readonly chain: number } | { readonly failedPart: string };

interface Thread {
  readonly ended: Promise<Error>;
  stop(): Promise<void>;
}

export interface WorkerThreads extends Thread {
  report(): WorkerReport;
}

/** The first message from a thread says that it has started. */
async function startThread(
  name: "worker" | "follower",
  data: ThreadData,
  onMessage?: (message: string) => void,
): Promise<Thread> {
  const thread = new Worker(new URL(`./${name}-thread.js`, import.meta.url), {
    workerData: data,
    transferList: [data.news],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  const ended = once(thread, "exit").then(
    () => new Error(`The ${name} thread ended.`),
    (error: Error) => error,
  );
  if (onMessage) thread.on("message", onMessage);
  const started = await Promise.race([once(thread, "message").catch(() => ended), ended]);
  if (started instanceof Error) {
    const { message, hint } = started as UserError;
    if (started.name === "UserError") throw new UserError(message, hint);
    throw new UserError(`The ${name} did not start: ${describeError(started)}`);
  }
  return {
    ended,
    async stop(): Promise<void> {
      const cutOff = setTimeout(() => thread.terminate(), STOP_MS);
      thread.postMessage("stop");
      await ended;
      clearTimeout(cutOff);
    },
  };
}

export async function startWorkerThreads(settings: ThreadData["settings"]): Promise<WorkerThreads> {
  const { port1, port2 } = new MessageChannel();
  let report: WorkerReport;
  const starts = await Promise.allSettled([
    startThread("worker", { settings, news: port1 }, (metrics) => {
      report = { time: Date.now(), metrics };
    }),
    startThread("follower", { settings, news: port2 }),
  ]);
  const threads = starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : []));
  const stop = async (): Promise<void> => void (await Promise.all(threads.map((thread) => thread.stop())));
  const failed = starts.find((start) => start.status === "rejected");
  if (failed) {
    await stop();
    throw failed.reason;
  }
  return { ended: Promise.race(threads.map(({ ended }) => ended)), report: () => report, stop };
}
