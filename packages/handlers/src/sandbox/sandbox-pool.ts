import { LRUCache } from "lru-cache";
import type { Layout, LoadRequest } from "../runtime/index.ts";
import { CACHE_BYTES, HANDLER_MS } from "./messages.ts";
import { readResult } from "./sandbox-fault.ts";
import type { Answerer, Thread } from "./thread.ts";
import { createThreadPool } from "./thread-pool.ts";

const THREADS = 4;
const IDLE_INSTANCES = 64;
const IDLE_BYTES = 1024 * 1024 * 1024;

export interface SandboxSettings {
  readonly handlerThreads?: number;
  readonly handlerMs?: number;
}

export interface Program {
  readonly code: string;
  readonly layout: Layout;
  readonly testing?: boolean;
}

/**
 * One program's place to run. Its instance holds nothing but a cache, and may be replaced between any two calls.
 * Both calls throw a `SandboxFault` for what the program is to blame for.
 */
export interface Sandbox {
  /** What loading the program gave. */
  describe(): Promise<Record<string, unknown>>;
  call(method: string, input: string, answer: Answerer): Promise<Record<string, unknown>>;
  /** How long it has had a thread, in all. */
  readonly usedMs: number;
  /** Forgets the instance. */
  reset(): void;
}

export interface SandboxPool {
  open(program: Program): Sandbox;
  close(): Promise<void>;
}

interface Home {
  readonly thread: Thread;
  readonly instance: number;
  readonly memoryBytes: number;
}

/** It starts nothing until the first call. */
export function createSandboxPool({ handlerThreads = THREADS, handlerMs = HANDLER_MS }: SandboxSettings): SandboxPool {
  const threads = createThreadPool(handlerThreads, handlerMs);
  const idle = new LRUCache<Sandbox, Home>({
    max: IDLE_INSTANCES,
    maxSize: IDLE_BYTES,
    sizeCalculation: ({ memoryBytes }) => memoryBytes,
    dispose: ({ thread, instance }, _, reason) => reason === "evict" && thread.drop(instance),
  });
  let instances = 0;

  function open({ code, layout, testing = false }: Program): Sandbox {
    const load: LoadRequest = { layout, testing, usesPromises: /async|Promise/.test(code) };
    let description: Record<string, unknown> | undefined;

    async function use(method: string | undefined, input: string, answer: Answerer): Promise<Record<string, unknown>> {
      const thread = await threads.lease(idle.peek(sandbox)?.thread);
      const startedAt = performance.now();
      if (idle.peek(sandbox)?.thread !== thread) sandbox.reset();
      const home = idle.peek(sandbox);
      idle.delete(sandbox);
      const instance = home?.instance ?? ++instances;
      let memoryBytes = Infinity;
      try {
        let result = home
          ? undefined
          : await thread.call({ instance, code, method: "load", input: JSON.stringify(load) }, answer);
        if (result) description = readResult(result, handlerMs);
        if (method) result = await thread.call({ instance, method, input }, answer);
        const output = result && readResult(result, handlerMs);
        memoryBytes = result?.memoryBytes ?? memoryBytes;
        return output as Record<string, unknown>;
      } finally {
        if (memoryBytes <= CACHE_BYTES) idle.set(sandbox, { thread, instance, memoryBytes });
        else thread.drop(instance);
        sandbox.usedMs += performance.now() - startedAt;
        threads.release(thread);
      }
    }

    const sandbox = {
      usedMs: 0,
      describe: async () => description ?? (await use(undefined, "", async () => "null")),
      call: use,
      reset(): void {
        const home = idle.peek(sandbox);
        home?.thread.drop(home.instance);
        idle.delete(sandbox);
      },
    };
    return sandbox;
  }

  return { open, close: threads.close };
}
