import { once } from "node:events";
import { MessageChannel, Worker } from "node:worker_threads";
import { readThreadCpuMs, WATCH_MS, watchCpu } from "../cpu-limits.ts";
import type { Call, CallResult, Halt } from "../messages.ts";
import { loadScript } from "../scripts.ts";
import type { EngineKind, Reply, Thread } from "../thread.ts";
import { ANSWERED, type FromThread, type Greeting, ITEM, OUT_OF_TIME, type ThreadSettings } from "./thread-messages.ts";
import { MAX_MEMORY_BYTES } from "./wasm-memory.ts";

/** The CPU time that a thread may still use once it has been told to stop. */
const GRACE_MS = 2000;
/** QuickJS's own check of its stack must come first. */
const THREAD_STACK_MB = 16;

async function startThread(handlerMs: number): Promise<Thread> {
  const [script, runtimeScript] = await Promise.all([loadScript("sandbox-thread"), loadScript("handler-runtime")]);
  const shared = new Int32Array(new SharedArrayBuffer(12));
  const { port1: answers, port2 } = new MessageChannel();
  const worker = new Worker(script, {
    eval: true,
    execArgv: [],
    env: {},
    workerData: { runtimeScript, shared, answers: port2 } satisfies ThreadSettings,
    transferList: [port2],
    resourceLimits: { stackSizeMb: THREAD_STACK_MB },
  });
  const [{ task }] = (await once(worker, "message")) as [Greeting];
  const readCpuMs = (): number => readThreadCpuMs(task);
  const instances = new Set<number>();
  let alive = true;
  let onMessage: ((message: FromThread) => void) | undefined;
  let onEnd: ((cause: unknown) => void) | undefined;
  const ended = (cause: unknown): void => {
    alive = false;
    onEnd?.(cause);
  };
  worker.on("message", (message) => onMessage?.(message)).on("error", ended);
  worker.on("exit", () => ended(new Error("The sandbox's thread ended.")));
  worker.unref();

  async function end(): Promise<void> {
    alive = false;
    answers.close();
    await worker.terminate();
  }

  async function call(request: Call, answer: Reply): Promise<CallResult> {
    instances.add(request.instance);
    let watch: NodeJS.Timeout | undefined;
    return await new Promise<CallResult>((resolve, reject) => {
      const check = watchCpu(handlerMs, readCpuMs);
      let stopping: { readonly halt: Halt; readonly cpuMs: number } | undefined;
      function look(): void {
        const item = Atomics.load(shared, ITEM);
        const halt = stopping?.halt ?? check(item);
        if (!halt) return;
        stopping ??= { halt, cpuMs: readCpuMs() };
        Atomics.store(shared, OUT_OF_TIME, 1);
        // QuickJS looks for interruptions only between its own steps, and one step can take for ever.
        if (readCpuMs() - stopping.cpuMs <= GRACE_MS) return;
        resolve({ output: "", halt, item, memoryBytes: 0 });
        void end();
      }
      watch = setInterval(() => {
        try {
          look();
        } catch {
          // Its clock went with the thread, whose exit ends the call.
        }
      }, WATCH_MS);
      onEnd = reject;
      onMessage = async (message) => {
        if (!("question" in message))
          return resolve(message.halt === "time" ? { ...message, halt: stopping?.halt } : message);
        const reply = await answer(message.question);
        answers.postMessage(reply);
        Atomics.store(shared, ANSWERED, 1);
        Atomics.notify(shared, ANSWERED);
      };
      Atomics.store(shared, ITEM, -1);
      Atomics.store(shared, OUT_OF_TIME, 0);
      worker.postMessage(request);
    }).finally(() => {
      clearInterval(watch);
      onMessage = onEnd = undefined;
    });
  }

  return {
    get alive(): boolean {
      return alive;
    },
    get instanceCount(): number {
      return instances.size;
    },
    call,
    drop(instance: number): void {
      instances.delete(instance);
      worker.postMessage({ drop: instance });
    },
    end,
  };
}

/** The sandbox, for anyone's code. */
export const quickJs: EngineKind = { startThread, maxMemoryBytes: MAX_MEMORY_BYTES, maxIdleBytes: Infinity };
