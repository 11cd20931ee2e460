import { parentPort } from "node:worker_threads";
import { type PlannedUpload, planUpload } from "@forc-index/api/plan-upload";
import { UserError } from "@forc-index/errors";

/** An error loses its class on the way between threads, so a user's mistake travels as data. */
export type PlannerReply =
  { readonly planned: PlannedUpload } | { readonly message: string; readonly hint: string | undefined };

function answer(text: string): PlannerReply {
  try {
    return { planned: planUpload(text) };
  } catch (error) {
    if (error instanceof UserError) return { message: error.message, hint: error.hint };
    throw error;
  }
}

parentPort?.on("message", (text: string) => parentPort?.postMessage(answer(text)));
