import type { Call, CallResult } from "./messages.ts";

/** Gives a question's answer, or null to have the call given up. It never throws. */
export type Reply = (question: string) => Promise<string | null>;

/** Where instances live and run. */
export interface Thread {
  readonly alive: boolean;
  readonly instanceCount: number;
  /** One at a time. */
  call(call: Call, answer: Reply): Promise<CallResult>;
  drop(instance: number): void;
  end(): Promise<void>;
}

/** What the two engines do differently. */
export interface EngineKind {
  startThread(handlerMs: number): Promise<Thread>;
  /** What one call may use. */
  readonly maxMemoryBytes: number;
  /** What a thread's idle instances may count for together. */
  readonly maxIdleBytes: number;
}
