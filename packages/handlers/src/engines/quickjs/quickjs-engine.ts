import type { LoadRequest } from "../../runtime/index.ts";
import type { Answerer, HandlerEngine, Program, Sandbox } from "../handler-engine.ts";
import { HANDLER_MS, MAX_KEPT_BYTES } from "../messages.ts";
import { RandomEvictionCache } from "../random-eviction-cache.ts";
import { readResult } from "../sandbox-fault.ts";
import { loadScript } from "../scripts.ts";
import { startThread, type Thread } from "../thread.ts";
import { createThreadPool } from "../thread-pool.ts";
import { LINKED_STACK_BYTES } from "./wasm-memory.ts";

const THREADS = 4;
const CACHE_MB = 1024;

export interface QuickJsSettings {
  readonly handlerThreads?: number;
  readonly handlerMs?: number;
  /** For the instances that are kept between calls. */
  readonly handlerCacheMb?: number;
}

interface IdleInstance {
  readonly thread: Thread;
  readonly instance: number;
}

/** It starts nothing until the first call. */
export function createQuickJsEngine(settings: QuickJsSettings): HandlerEngine {
  const { handlerThreads = THREADS, handlerMs = HANDLER_MS, handlerCacheMb = CACHE_MB } = settings;
  let scripts: [thread: string, runtime: string] | undefined;
  const threads = createThreadPool(handlerThreads, async () => {
    scripts ??= await Promise.all([loadScript("sandbox-thread"), loadScript("handler-runtime")]);
    return await startThread(...scripts, handlerMs);
  });
  const idle = new RandomEvictionCache<Sandbox, IdleInstance>(handlerCacheMb * 1024 * 1024, ({ thread, instance }) =>
    thread.drop(instance),
  );
  let instances = 0;

  function open({ code, layout, testing = false }: Program): Sandbox {
    const load: LoadRequest = { layout, testing, usesPromises: /async|Promise/.test(code) };
    let description: Record<string, unknown> | undefined;

    async function use(method: string | undefined, input: string, answer: Answerer): Promise<Record<string, unknown>> {
      const thread = await threads.lease(idle.peek(sandbox)?.thread);
      const startedAt = performance.now();
      if (idle.peek(sandbox)?.thread !== thread) sandbox.reset();
      const kept = idle.take(sandbox);
      const instance = kept?.instance ?? ++instances;
      let memoryBytes = Infinity;
      try {
        let result = kept
          ? undefined
          : await thread.call({ instance, code, method: "load", input: JSON.stringify(load) }, answer);
        if (result) description = readResult(result, handlerMs);
        if (method) result = await thread.call({ instance, method, input }, answer);
        const output = result && readResult(result, handlerMs);
        memoryBytes = result?.memoryBytes ?? memoryBytes;
        return output as Record<string, unknown>;
      } finally {
        if (memoryBytes <= MAX_KEPT_BYTES) idle.put(sandbox, { thread, instance }, memoryBytes - LINKED_STACK_BYTES);
        else thread.drop(instance);
        sandbox.usedMs += performance.now() - startedAt;
        threads.release(thread);
      }
    }

    const sandbox = {
      usedMs: 0,
      describe: async () => description ?? (await use(undefined, "", async () => "null")),
      call: use,
      reset: (): void => idle.evict(sandbox),
    };
    return sandbox;
  }

  return { open, close: threads.close };
}
