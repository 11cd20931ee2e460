import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { WorkerReport } from "@forc-index/api";
import { describeError, UserError } from "@forc-index/errors";
import type { Settings } from "./settings.ts";

/** Room for a slice's objects to die before the collector has to copy them. */
const YOUNG_HEAP_MB = 96;

/** After this long, whatever the worker is doing is cut off. Postgres then rolls it back. */
const WORKER_STOP_MS = 10_000;

export interface WorkerThread {
  readonly ended: Promise<Error>;
  report(): WorkerReport;
  stop(): Promise<void>;
}

/** Each message from the thread is its metrics, and the first says that it has started. */
export async function startWorkerThread(settings: Settings): Promise<WorkerThread> {
  const thread = new Worker(new URL("./worker-thread.js", import.meta.url), {
    workerData: settings,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  const ended = once(thread, "exit").then(
    () => new Error("The worker thread ended."),
    (error: Error) => error,
  );
  let report: WorkerReport;
  thread.on("message", (metrics: string) => {
    report = { time: Date.now(), metrics };
  });
  const started = await Promise.race([once(thread, "message").catch(() => ended), ended]);
  if (started instanceof Error) {
    const { name, message, hint } = started as UserError;
    if (name === "UserError") throw new UserError(message, hint);
    throw new UserError(`The worker did not start: ${describeError(started)}`);
  }
  return {
    ended,
    report: () => report,
    async stop(): Promise<void> {
      const cutOff = setTimeout(() => thread.terminate(), WORKER_STOP_MS);
      thread.postMessage("stop");
      await ended;
      clearTimeout(cutOff);
    },
  };
}
