/** An instance that has grown past this ends its batch and is replaced, which is what bounds the entity cache. */
export const MAX_KEPT_BYTES = 128 * 1024 * 1024;
/** The CPU time of one run of one handler. */
export const HANDLER_MS = 5000;
/** The CPU time of all that is run for one block. */
export const BLOCK_MS = 120_000;
/** After this long, a batch ends with the block that it is in. */
export const BATCH_MS = 500;

/** The name that the user's code has in stack traces. It starts on the second line. */
export const USER_SCRIPT = "handlers.js";

export const wrapUserCode = (code: string): string =>
  `(function (require, module, exports) { "use strict";\n${code}\n})`;

export interface Call {
  readonly instance: number;
  /** Set if the instance is to be made first. */
  readonly code?: string;
  readonly method: string;
  readonly input: string;
}

export type Halt = "time" | "block-time" | "memory" | "crash";

export interface CallResult {
  /** Unchecked: it is JSON unless the user's code has tampered with it. */
  readonly output: string;
  /** Set if the call was cut off. */
  readonly halt?: Halt;
  readonly stack?: string;
  /** Where in the batch it had got to. After a crash it may have been a little further. */
  readonly item: number;
  /** 0 if it was ended from outside, with no telling where it was. */
  readonly memoryBytes: number;
}

/** One program, loaded. */
export interface Instance {
  call(method: string, input: string): CallResult;
}
