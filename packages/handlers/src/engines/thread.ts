import { once } from "node:events";
import { MessageChannel, Worker } from "node:worker_threads";
import type { Answerer } from "./handler-engine.ts";
import {
  ANSWERED,
  type Call,
  type CallResult,
  type FromThread,
  HEARTBEAT,
  ITEM,
  type ThreadSettings,
} from "./messages.ts";

const WATCH_MS = 250;
/** How much longer than a handler's time a thread may go without a sign of life. */
const GRACE_MS = 2000;
/** QuickJS's own check of its stack must come first. */
const THREAD_STACK_MB = 16;

export interface Thread {
  readonly alive: boolean;
  readonly instanceCount: number;
  /** One at a time. */
  call(call: Call, answer: Answerer): Promise<CallResult>;
  drop(instance: number): void;
  end(): Promise<void>;
}

export async function startThread(script: string, runtimeScript: string, handlerMs: number): Promise<Thread> {
  const shared = new Int32Array(new SharedArrayBuffer(12));
  const { port1: answers, port2 } = new MessageChannel();
  const worker = new Worker(script, {
    eval: true,
    execArgv: [],
    env: {},
    workerData: { runtimeScript, handlerMs, shared, answers: port2 } satisfies ThreadSettings,
    transferList: [port2],
    resourceLimits: { stackSizeMb: THREAD_STACK_MB },
  });
  await once(worker, "message");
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

  async function call(request: Call, answer: Answerer): Promise<CallResult> {
    instances.add(request.instance);
    let watch: NodeJS.Timeout | undefined;
    let answerError: { error: unknown } | undefined;
    const result = await new Promise<CallResult>((resolve, reject) => {
      let [heartbeat, silentMs, answering] = [0, 0, false];
      // QuickJS looks for interruptions only between its own steps, and one step can take for ever.
      watch = setInterval(() => {
        const latest = Atomics.load(shared, HEARTBEAT);
        silentMs = answering || latest !== heartbeat ? 0 : silentMs + WATCH_MS;
        heartbeat = latest;
        if (silentMs <= handlerMs + GRACE_MS) return;
        resolve({ output: "", halt: "time", item: Atomics.load(shared, ITEM), memoryBytes: 0 });
        void end();
      }, WATCH_MS);
      onEnd = reject;
      onMessage = async (message) => {
        if (typeof message === "string" || !("question" in message)) return resolve(message as CallResult);
        answering = true;
        const reply = await answer(message.question).catch((error: unknown) => {
          answerError = { error };
          return null;
        });
        answering = false;
        answers.postMessage(reply);
        Atomics.store(shared, ANSWERED, 1);
        Atomics.notify(shared, ANSWERED);
      };
      Atomics.store(shared, ITEM, -1);
      worker.postMessage(request);
    }).finally(() => {
      clearInterval(watch);
      onMessage = onEnd = undefined;
    });
    if (answerError) throw answerError.error;
    return result;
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
