import releaseBuild from "@jitl/quickjs-wasmfile-release-sync";
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSHandle,
  type QuickJSSyncVariant,
} from "quickjs-emscripten-core";
import {
  BLOCK_MS,
  type CallResult,
  HANDLER_MS,
  type Halt,
  HEARTBEAT,
  ITEM,
  MAX_KEPT_BYTES,
  type ThreadSettings,
  USER_SCRIPT,
} from "../messages.ts";
import { createMemory } from "./wasm-memory.ts";

// Its types are those of its CommonJS build, whose default export lies one level deeper.
const variant = releaseBuild as unknown as QuickJSSyncVariant;

const STACK_BYTES = 512 * 1024;
/** After this long, a batch ends with the block that it is in. */
const BATCH_MS = 500;
/** A longer gap is the machine's sleep or an index being built, and no fault of the handler's. */
const MAX_COUNTED_GAP_MS = 1000;

export interface Instance {
  call(method: string, input: string): CallResult;
}

export interface InstanceOptions extends ThreadSettings {
  readonly wasmModule: WebAssembly.Module;
  readonly code: string;
  /** Blocks until the host has answered. */
  readonly ask: (question: string) => string | null;
}

/** One QuickJS with a memory of its own. Nothing in it is ever freed: when it is dropped, all of the memory goes. */
export async function createInstance(options: InstanceOptions): Promise<Instance> {
  const { wasmModule, runtimeScript, code, shared, handlerMs } = options;
  const wasmMemory = createMemory();
  const context = (await newQuickJSWASMModuleFromVariant(newVariant(variant, { wasmModule, wasmMemory }))).newContext();
  const { runtime } = context;
  const progress = context.newObject();
  const itemKey = context.newString("item");
  let halt: Halt | undefined;
  let exhausted = false;
  let [item, checkedAt, itemMs, callMs] = [-1, 0, 0, 0];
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

  function mustHalt(wasWaiting: boolean): boolean {
    const now = performance.now();
    const gap = Math.min(now - checkedAt, MAX_COUNTED_GAP_MS);
    checkedAt = now;
    if (exhausted) halt ??= "memory";
    if (halt) return true;
    const current = readItem();
    itemMs = current === item ? itemMs + (wasWaiting ? 0 : gap) : 0;
    item = current;
    callMs += gap;
    Atomics.store(shared, ITEM, item);
    Atomics.add(shared, HEARTBEAT, 1);
    if (callMs > BATCH_MS || wasmMemory.buffer.byteLength > MAX_KEPT_BYTES)
      context.setProp(progress, "endSoon", context.true);
    // Outside any handler the time is mostly ours, in loading and parsing, which a low limit must not cut short.
    if (itemMs > (item === -1 ? Math.max(handlerMs, HANDLER_MS) : handlerMs)) halt = "time";
    else if (callMs > BLOCK_MS) halt = "block-time";
    return halt !== undefined;
  }

  const ask = context.newFunction("ask", (question) => {
    const answer = mustHalt(false) ? null : options.ask(context.getString(question));
    if (answer === null) halt ??= "crash";
    if (mustHalt(true)) throw new Error("The batch was given up.");
    return context.newString(answer as string);
  });
  const drain = context.newFunction("drain", () => {
    // A job's own errors end in its promise, so one that comes out here is an interruption.
    if (!halt && runtime.hasPendingJob() && runtime.executePendingJobs().error) halt ??= "crash";
  });
  runtime.setMaxStackSize(STACK_BYTES);
  runtime.setInterruptHandler(() => mustHalt(false));

  function start(): QuickJSHandle {
    context.unwrapResult(context.evalCode(runtimeScript, "sandbox.js"));
    const createEntry = context.getProp(context.global, "createEntry");
    const wrapped = `(function (require, module, exports) { "use strict";\n${code}\n})`;
    const userModule = context.unwrapResult(context.evalCode(wrapped, USER_SCRIPT, { type: "global" }));
    return context.unwrapResult(context.callFunction(createEntry, context.undefined, ask, drain, progress, userModule));
  }

  return {
    call(method: string, input: string): CallResult {
      [item, checkedAt, itemMs, callMs] = [-1, performance.now(), 0, 0];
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
      return { output, halt, stack, item, memoryBytes: wasmMemory.buffer.byteLength };
    },
  };
}
