import type { ThrownError } from "../runtime/index.ts";
import { BLOCK_MS, type CallResult, type Halt } from "./messages.ts";

const MAX_MESSAGE_LENGTH = 2000;
const MAX_STACK_LENGTH = 20_000;

/** The user's code failed, or was cut off. Its instance is gone. */
export class SandboxFault extends Error {
  override readonly name: string = "SandboxFault";
  /** The engine's, into the bundled code. */
  readonly scriptStack: string;
  /** Its place in the batch, or -1. */
  readonly item: number;
  /** Whether `item` may be too early. */
  readonly isItemUncertain: boolean;
  /** What it had logged, as the sandbox gave it. */
  readonly lines: unknown;

  constructor(message: string, { stack = "", item = -1, isItemUncertain = false, lines = [] as unknown } = {}) {
    super(message.slice(0, MAX_MESSAGE_LENGTH));
    this.scriptStack = stack.slice(0, MAX_STACK_LENGTH);
    this.item = item;
    this.isItemUncertain = isItemUncertain;
    this.lines = lines;
  }
}

/** Only code that has tampered with the built-in objects gets this. */
export function invalidOutput(): SandboxFault {
  return new SandboxFault(
    "The sandbox gave an answer that makes no sense. Does the code change JavaScript's own objects?",
  );
}

export function parseOutput(output: string): Record<string, unknown> | undefined {
  try {
    const parsed = JSON.parse(output);
    return typeof parsed === "object" && parsed !== null ? parsed : undefined;
  } catch {
    return undefined;
  }
}

export interface Limits {
  readonly handlerMs: number;
  readonly maxMemoryBytes: number;
}

function describeHalt(halt: Halt, { handlerMs, maxMemoryBytes }: Limits): string {
  if (halt === "time")
    return `It ran for more than ${handlerMs / 1000} s of CPU time, which is the limit. Is there an endless loop?`;
  if (halt === "block-time")
    return `The block's handlers took more than ${BLOCK_MS / 1000} s of CPU time together, which is the limit.`;
  if (halt === "memory") return `It needed more than ${maxMemoryBytes >> 20} MB of memory, which is the limit.`;
  return "It crashed the sandbox. Is there a very deep recursion?";
}

/** A call's output. @throws SandboxFault */
export function readResult(
  { output, halt, stack, item, memoryBytes }: CallResult,
  limits: Limits,
): Record<string, unknown> {
  const parsed = parseOutput(output);
  const failure = parsed?.failure as Partial<ThrownError> | undefined;
  if (!halt && !failure) {
    if (parsed) return parsed;
    throw invalidOutput();
  }
  const text = (value: unknown): string => (typeof value === "string" ? value : "");
  throw new SandboxFault(halt ? describeHalt(halt, limits) : text(failure?.message), {
    stack: stack || text(failure?.stack),
    item,
    isItemUncertain: memoryBytes === 0 || halt === "crash",
    lines: parsed?.lines,
  });
}
