import type { Layout } from "../runtime/index.ts";

export interface Program {
  readonly code: string;
  readonly layout: Layout;
  /** Whose share of the threads it takes. */
  readonly namespace?: string;
  readonly testing?: boolean;
}

/** Gives JSON. If it throws, the call is given up and throws the same. */
export type Answerer = (question: string) => Promise<string>;

/**
 * One program's place to run. Its instance holds nothing but a cache, and may be replaced between any two calls.
 * Both calls throw a `SandboxFault` for what the program is to blame for.
 */
export interface Sandbox {
  /** What loading the program gave. */
  describe(): Promise<Record<string, unknown>>;
  /** Calls one of the methods in runtime/entry.ts. */
  call(method: string, input: string, answer: Answerer): Promise<Record<string, unknown>>;
  /** How long it has had a thread, in all. */
  readonly usedMs: number;
  /** Forgets the instance. */
  reset(): void;
}

/** A JavaScript engine that runs the handler runtime and users' code. The host knows no more of one than this. */
export interface HandlerEngine {
  open(program: Program): Sandbox;
  close(): Promise<void>;
}
