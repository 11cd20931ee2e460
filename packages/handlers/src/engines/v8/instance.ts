import vm from "node:vm";
import type { Borrow } from "../../runtime/match-quickjs.ts";
import { BATCH_MS, type CallResult, type Instance, USER_SCRIPT, wrapUserCode } from "../messages.ts";
import { ITEM } from "./settings.ts";

export interface InstanceOptions {
  readonly runtime: vm.Script;
  readonly code: string;
  readonly shared: Int32Array;
  /** Blocks until the host has answered. */
  readonly ask: (question: string) => string | null;
  readonly borrow: Borrow;
}

/** What an instance counts for among the idle ones. V8 cannot tell; the process's own heap limit bounds the rest. */
const CONTEXT_BYTES = 1 << 20;
const BYTES_PER_CODE_BYTE = 4;

/** A context runs its promise jobs after each script. */
const nothing = new vm.Script("");

/** A context with no more in it than the sandbox has. That keeps the rows the same, and is no defence. */
export function createInstance({ runtime, code, shared, ask, borrow }: InstanceOptions): Instance {
  // From Node 20.18 on a context can have a plain global object, on which names are found far sooner.
  const context = vm.createContext(vm.constants?.DONT_CONTEXTIFY ?? Object.create(null), {
    microtaskMode: "afterEvaluate",
  });
  let entry: ((method: string, input: string) => string) | undefined;
  let isGivenUp = false;
  let startedAt = 0;
  const progress = {
    get item(): number {
      return shared[ITEM] as number;
    },
    set item(place: number) {
      shared[ITEM] = place;
    },
    get endSoon(): boolean {
      return performance.now() - startedAt > BATCH_MS;
    },
  };

  function askOrGiveUp(question: string): string {
    const answer = isGivenUp ? null : ask(question);
    if (answer !== null) return answer;
    isGivenUp = true;
    throw new Error("The batch was given up.");
  }

  function start(): NonNullable<typeof entry> {
    runtime.runInContext(context);
    const userModule = new vm.Script(wrapUserCode(code), { filename: USER_SCRIPT }).runInContext(context);
    return context.createEntry(askOrGiveUp, () => void nothing.runInContext(context), progress, userModule, borrow);
  }

  return {
    call(method: string, input: string): CallResult {
      [progress.item, startedAt] = [-1, performance.now()];
      let output = "";
      let hasCrashed = false;
      try {
        entry ??= start();
        output = String(entry(method, input));
      } catch (error) {
        if (error instanceof SyntaxError) output = JSON.stringify({ failure: { message: error.message } });
        else hasCrashed = true;
      }
      const memoryBytes = CONTEXT_BYTES + BYTES_PER_CODE_BYTE * code.length;
      return { output, halt: isGivenUp || hasCrashed ? "crash" : undefined, item: progress.item, memoryBytes };
    },
  };
}
