import type { MessagePort } from "node:worker_threads";

export const MAX_MEMORY_BYTES = 256 * 1024 * 1024;
/** An instance that has grown past this ends its batch and is replaced, which is what bounds the entity cache. */
export const MAX_KEPT_BYTES = 128 * 1024 * 1024;
/** Of one run of one handler, without its waits for Postgres. */
export const HANDLER_MS = 5000;
/** Of all that is run for one block, waits included. */
export const BLOCK_MS = 120_000;

/** The name that the user's code has in stack traces. It starts on the second line. */
export const USER_SCRIPT = "handlers.js";

/** Places in the memory that a thread shares with its owner. */
export const [ANSWERED, HEARTBEAT, ITEM] = [0, 1, 2];

export interface ThreadSettings {
  readonly runtimeScript: string;
  readonly handlerMs: number;
  readonly shared: Int32Array;
  /** Brings each question's answer, or null to give the call up. */
  readonly answers: MessagePort;
}

export interface Call {
  readonly instance: number;
  /** Set if the instance is to be made first. */
  readonly code?: string;
  readonly method: string;
  readonly input: string;
}

export type ToThread = Call | { readonly drop: number };

export type Halt = "time" | "block-time" | "memory" | "crash";

export interface CallResult {
  /** Unchecked: it is JSON unless the user's code has tampered with it. */
  readonly output: string;
  /** Set if the call was cut off. */
  readonly halt?: Halt;
  readonly stack?: string;
  /** Where in the batch it had got to. After a crash it may have been a little further. */
  readonly item: number;
  readonly memoryBytes: number;
}

export type FromThread = "ready" | { readonly question: string } | CallResult;
