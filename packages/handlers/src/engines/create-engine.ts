import { isStrictCode, type LoadRequest } from "../runtime/index.ts";
import type { Answerer, HandlerEngine, Program, Sandbox } from "./handler-engine.ts";
import { type Call, type CallResult, HANDLER_MS, MAX_KEPT_BYTES } from "./messages.ts";
import { RandomEvictionCache } from "./random-eviction-cache.ts";
import { readResult } from "./sandbox-fault.ts";
import { loadScript } from "./scripts.ts";
import type { EngineKind, Thread } from "./thread.ts";
import { createThreadPool } from "./thread-pool.ts";

const THREADS = 4;
const CACHE_MB = 1024;
/** How long one call may keep its thread while it waits for answers. */
const MAX_WAIT_MS = 300_000;
const LIBRARY_QUESTION = /^\{"ask":"library","name":"(\w+)"\}$/;
/** What the sandbox has, and V8 only in newer versions of Node. */
const NEWER_NAMES =
  /\b(?:Iterator|isError|f16round|sumPrecise|withResolvers)\b|\.(?:groupBy|try|getOrInsert\w*|union|intersection|\w*[dD]ifference|is(?:Subset|Superset)Of|isDisjointFrom|transfer\w*|toArray|take|drop)\b|(?:keys|values|entries)\(\)\s*\./;

export interface EngineSettings {
  readonly handlerThreads?: number;
  readonly handlerMs?: number;
  /** For the instances that are kept between calls. */
  readonly handlerCacheMb?: number;
}

interface IdleInstance {
  readonly thread: Thread;
  readonly instance: number;
}

/** @throws what `answer` did, if it did. */
async function callThread(thread: Thread, call: Call, answer: Answerer): Promise<CallResult> {
  let waitedMs = 0;
  let failure: { readonly error: unknown } | undefined;
  const result = await thread.call(call, async (question) => {
    const askedAt = performance.now();
    try {
      // A slow database is no fault of the handlers', so this is tried again and fails nothing for good.
      if (waitedMs > MAX_WAIT_MS) throw new Error(`A block's handlers waited ${MAX_WAIT_MS / 1000} s for their reads.`);
      const library = LIBRARY_QUESTION.exec(question)?.[1];
      return library ? JSON.stringify(await loadScript(`library-${library}`)) : await answer(question);
    } catch (error) {
      failure = { error };
      return null;
    } finally {
      waitedMs += performance.now() - askedAt;
    }
  });
  if (failure) throw failure.error;
  return result;
}

/** It starts nothing until the first call. */
export function createHandlerEngine(kind: EngineKind, settings: EngineSettings): HandlerEngine {
  const { handlerThreads = THREADS, handlerMs = HANDLER_MS, handlerCacheMb = CACHE_MB } = settings;
  const limits = { ...kind, handlerMs };
  const threads = createThreadPool(handlerThreads, () => kind.startThread(handlerMs));
  const idleBytes = Math.min(handlerCacheMb * 1024 * 1024, handlerThreads * kind.maxIdleBytes);
  const idle = new RandomEvictionCache<Sandbox, IdleInstance>(idleBytes, ({ thread, instance }) =>
    thread.drop(instance),
  );
  let instances = 0;

  function open({ code, layout, namespace, testing = false }: Program): Sandbox {
    const load: LoadRequest = {
      layout,
      testing,
      isStrict: isStrictCode(code),
      usesPromises: /async|Promise/.test(code),
      usesNewerNames: NEWER_NAMES.test(code),
    };
    let description: Record<string, unknown> | undefined;

    async function use(method: string | undefined, input: string, answer: Answerer): Promise<Record<string, unknown>> {
      const thread = await threads.lease(idle.peek(sandbox)?.thread, namespace);
      const startedAt = performance.now();
      if (idle.peek(sandbox)?.thread !== thread) sandbox.reset();
      const kept = idle.take(sandbox);
      const instance = kept?.instance ?? ++instances;
      let memoryBytes = Infinity;
      try {
        let result = kept
          ? undefined
          : await callThread(thread, { instance, code, method: "load", input: JSON.stringify(load) }, answer);
        if (result) description = readResult(result, limits);
        if (method) result = await callThread(thread, { instance, method, input }, answer);
        const output = result && readResult(result, limits);
        memoryBytes = result?.memoryBytes ?? memoryBytes;
        return output as Record<string, unknown>;
      } finally {
        if (memoryBytes <= MAX_KEPT_BYTES) idle.put(sandbox, { thread, instance }, memoryBytes);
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
