import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Planner } from "@forc-index/api";
import { UserError } from "@forc-index/errors";
import type { PlannerQuestion, PlannerReply } from "./planner-thread.ts";

const MAX_PLANNING_MS = 60_000;
const MAX_PLANNING_HEAP_MB = 1024;
/** Uploads are rare, and the thread holds tens of megabytes. */
const IDLE_MS = 3000;

/** Plans bundles one at a time on a thread of their own, so that no query waits for one. */
export function startPlanner(): Planner & { stop(): Promise<unknown> } {
  let thread: Worker | undefined;
  let idle: NodeJS.Timeout | undefined;
  let last: Promise<unknown> = Promise.resolve();

  async function stop(): Promise<unknown> {
    clearTimeout(idle);
    const ending = thread?.on("error", () => {}).terminate();
    thread = undefined;
    return await ending;
  }

  async function ask(question: PlannerQuestion): Promise<PlannerReply> {
    clearTimeout(idle);
    thread ??= new Worker(new URL("./planner-thread.js", import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: MAX_PLANNING_HEAP_MB },
    });
    try {
      thread.postMessage(question);
      const [reply] = await once(thread, "message", { signal: AbortSignal.timeout(MAX_PLANNING_MS) });
      idle = setTimeout(stop, IDLE_MS).unref();
      return reply;
    } catch (error) {
      await stop();
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ABORT_ERR" && code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      return {
        message: `Checking the bundle took over ${MAX_PLANNING_MS / 1000} s or ${MAX_PLANNING_HEAP_MB} MB.`,
        hint: "Split it into several indexers.",
      };
    }
  }

  async function plan<Planned>(question: PlannerQuestion): Promise<Planned> {
    const asked = last.then(() => ask(question));
    last = asked.catch(() => {});
    const reply = await asked;
    if ("planned" in reply) return reply.planned as Planned;
    throw new UserError(reply.message, reply.hint);
  }

  return { planUpload: plan, deriveStoredModel: plan, stop };
}
