import type { MessagePort } from "node:worker_threads";
import type { Call, CallResult } from "../messages.ts";

/** Places in the memory that a thread shares with its owner, who sets `OUT_OF_TIME` to end the call. */
export const [ANSWERED, OUT_OF_TIME, ITEM] = [0, 1, 2];

export interface ThreadSettings {
  readonly runtimeScript: string;
  readonly shared: Int32Array;
  /** Brings each question's answer, or null to give the call up. */
  readonly answers: MessagePort;
}

export type ToThread = Call | { readonly drop: number };

/** The first, with which it says that it is ready. */
export interface Greeting {
  /** Where its /proc/thread-self leads, on Linux. */
  readonly task: string | undefined;
}

export type FromThread = { readonly question: string } | CallResult;
