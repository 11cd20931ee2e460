import { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { readProcessCpuMs, WATCH_MS, watchCpu } from "../cpu-limits.ts";
import type { Halt } from "../messages.ts";
import { readThreadStack } from "./read-stack.ts";
import { CALL, HEAP_MB, ITEM, type ProcessSettings } from "./settings.ts";

/** A V8 process's main thread. It starts the thread that runs handlers, and ends the process when they pass a limit. */

/** Its owner puts this before the script. */
declare const settings: ProcessSettings;

/** Typed arrays lie outside the heap. */
const MAX_RESIDENT_BYTES = (2 * HEAP_MB) << 20;
const YOUNG_HEAP_MB = 12;

const shared = new Int32Array(new SharedArrayBuffer(8));
const thread = new Worker(settings.threadScript, {
  eval: true,
  execArgv: [],
  workerData: { runtimeScript: settings.runtimeScript, shared },
  resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
});

/** An orderly exit would wait for the thread, which may never listen. */
const exit = (): void => void process.kill(process.pid, "SIGKILL");

async function halt(halt: Halt): Promise<void> {
  clearInterval(watch);
  const item = Atomics.load(shared, ITEM);
  const stack = halt === "time" ? await readThreadStack() : "";
  try {
    writeSync(process.stdout.fd, JSON.stringify({ halt, item, stack }));
  } finally {
    exit();
  }
}

let watched: { readonly call: number; readonly check: ReturnType<typeof watchCpu> } | undefined;
const watch = setInterval(() => {
  const call = Atomics.load(shared, CALL);
  if (call === 0) return;
  if (watched?.call !== call) watched = { call, check: watchCpu(settings.handlerMs, readProcessCpuMs) };
  const cause = process.memoryUsage.rss() > MAX_RESIDENT_BYTES ? "memory" : watched.check(Atomics.load(shared, ITEM));
  if (cause) void halt(cause);
}, WATCH_MS);

thread.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
  void halt("memory");
});
thread.on("exit", exit);
// A terminal sends Ctrl-C to the whole group, and the service wants its running batches finished first.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
