import { parentPort } from "node:worker_threads";
import { deriveStoredModel, planUpload } from "@forc-index/api/plan-upload";
import { UserError } from "@forc-index/errors";

/** An upload's text, or a deployed bundle. */
export type PlannerQuestion = string | Parameters<typeof deriveStoredModel>[0];

/** An error loses its class on the way between threads, so a user's mistake travels as data. */
export type PlannerReply =
  { readonly planned: unknown } | { readonly message: string; readonly hint: string | undefined };

function answer(question: PlannerQuestion): PlannerReply {
  try {
    return { planned: typeof question === "string" ? planUpload(question) : deriveStoredModel(question) };
  } catch (error) {
    if (error instanceof UserError) return { message: error.message, hint: error.hint };
    throw error;
  }
}

parentPort?.on("message", (question: PlannerQuestion) => parentPort?.postMessage(answer(question)));
