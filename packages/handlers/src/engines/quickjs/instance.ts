import type { QuickJSHandle } from "quickjs-emscripten-core";
import {
  BATCH_MS,
  type CallResult,
  type Halt,
  type Instance,
  MAX_KEPT_BYTES,
  USER_SCRIPT,
  wrapUserCode,
} from "../messages.ts";
import { createQuickJsContext } from "./create-context.ts";
import { ITEM, OUT_OF_TIME, type ThreadSettings } from "./thread-messages.ts";
import { LINKED_STACK_BYTES } from "./wasm-memory.ts";

const STACK_BYTES = 512 * 1024;

export interface InstanceOptions extends ThreadSettings {
  readonly code: string;
  /** Blocks until the host has answered. */
  readonly ask: (question: string) => string | null;
}

/** Nothing in it is ever freed: when it is dropped, all of its memory goes. */
export async function createInstance(options: InstanceOptions): Promise<Instance> {
  const { runtimeScript, code, shared } = options;
  const { context, wasmMemory } = await createQuickJsContext();
  const { runtime } = context;
  const progress = context.newObject();
  const itemKey = context.newString("item");
  let halt: Halt | undefined;
  let exhausted = false;
  let [item, startedAt] = [-1, 0];
  const usedBytes = (): number => wasmMemory.buffer.byteLength - LINKED_STACK_BYTES;
  let entry: QuickJSHandle | undefined;

  // Code can catch the error of a failed allocation, and what it did next would depend on the cache's size.
  const grow = wasmMemory.grow.bind(wasmMemory);
  wasmMemory.grow = (pages) => {
    exhausted = true;
    const before = grow(pages);
    exhausted = false;
    return before;
  };

  function readItem(): number {
    return context.getProp(progress, itemKey).consume((handle) => context.getNumber(handle));
  }

  function mustHalt(): boolean {
    if (exhausted) halt ??= "memory";
    if (halt) return true;
    item = readItem();
    Atomics.store(shared, ITEM, item);
    if (performance.now() - startedAt > BATCH_MS || usedBytes() > MAX_KEPT_BYTES)
      context.setProp(progress, "endSoon", context.true);
    if (Atomics.load(shared, OUT_OF_TIME) !== 0) halt = "time";
    return halt !== undefined;
  }

  const ask = context.newFunction("ask", (question) => {
    const answer = mustHalt() ? null : options.ask(context.getString(question));
    if (answer === null) halt ??= "crash";
    if (mustHalt()) throw new Error("The batch was given up.");
    return context.newString(answer as string);
  });
  const drain = context.newFunction("drain", () => {
    // A job's own errors end in its promise, so one that comes out here is an interruption.
    if (!halt && runtime.hasPendingJob() && runtime.executePendingJobs().error) halt ??= "crash";
  });
  runtime.setMaxStackSize(STACK_BYTES);
  runtime.setInterruptHandler(mustHalt);

  function start(): QuickJSHandle {
    context.unwrapResult(context.evalCode(runtimeScript, "sandbox.js"));
    const createEntry = context.getProp(context.global, "createEntry");
    const userModule = context.unwrapResult(context.evalCode(wrapUserCode(code), USER_SCRIPT, { type: "global" }));
    return context.unwrapResult(context.callFunction(createEntry, context.undefined, ask, drain, progress, userModule));
  }

  return {
    call(method: string, input: string): CallResult {
      [item, startedAt] = [-1, performance.now()];
      let [output, stack] = ["", ""];
      try {
        context.setProp(progress, itemKey, context.newNumber(item));
        context.setProp(progress, "endSoon", context.false);
        entry ??= start();
        const given = [context.newString(method), context.newString(input)];
        const result = context.callFunction(entry, context.undefined, given);
        for (const handle of given) handle.dispose();
        item = readItem();
        output = context.unwrapResult(result).consume((handle) => context.getString(handle));
      } catch (error) {
        const cause = (error as { cause?: { name?: unknown; message?: unknown; stack?: unknown } }).cause;
        stack = String(cause?.stack ?? "");
        if (cause?.name === "SyntaxError") output = JSON.stringify({ failure: { message: `${cause.message}`, stack } });
        else halt ??= exhausted ? "memory" : "crash";
      }
      if (exhausted) halt = "memory";
      return { output, halt, stack, item, memoryBytes: usedBytes() };
    },
  };
}
