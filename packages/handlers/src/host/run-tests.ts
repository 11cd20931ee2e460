import type { LogLine } from "@forc-index/registry";
import { handlerLayout } from "../api/layout.ts";
import type { HandlerPlan } from "../api/plan.ts";
import { SandboxFault } from "../sandbox/sandbox-fault.ts";
import { createSandboxPool } from "../sandbox/sandbox-pool.ts";
import { traceToSource } from "../sandbox/stack-trace.ts";
import { description, expectForm, readLogLines } from "./guest-output.ts";

export interface TestOutcome {
  /** Undefined if the file could not even be loaded. */
  readonly name: string | undefined;
  readonly milliseconds: number;
  readonly lines: readonly LogLine[];
  /** The error and its stack trace. */
  readonly failure: string | undefined;
}

/** Runs a bundled file's tests whose names `select` takes, each in a sandbox of its own with no entities in it. */
export async function runHandlerTests(
  plan: HandlerPlan,
  { code, sourceMap }: { readonly code: string; readonly sourceMap: string },
  select: (name: string) => boolean,
): Promise<TestOutcome[]> {
  const pool = createSandboxPool({ handlerThreads: 1 });
  const sandbox = pool.open({ code, layout: handlerLayout(plan), testing: true });
  const outcomes: TestOutcome[] = [];

  async function attempt<Result>(name: string | undefined, work: () => Promise<Result>): Promise<Result | undefined> {
    const usedBefore = sandbox.usedMs;
    const record = (lines: unknown, failure?: string): void =>
      void outcomes.push({ name, milliseconds: sandbox.usedMs - usedBefore, lines: readLogLines(lines), failure });
    try {
      const result = await work();
      if (name !== undefined) record((result as { lines?: unknown }).lines);
      return result;
    } catch (error) {
      if (!(error instanceof SandboxFault)) throw error;
      record(error.lines, [error.message, ...traceToSource(error.guestStack, sourceMap)].join("\n"));
      return undefined;
    }
  }

  try {
    const loaded = await attempt(undefined, async () => expectForm(description, await sandbox.describe()));
    for (const [index, name] of loaded?.tests?.entries() ?? []) {
      if (!select(name)) continue;
      await attempt(name, () => sandbox.call("test", String(index), async () => "[]"));
      sandbox.reset();
    }
    return outcomes;
  } finally {
    await pool.close();
  }
}
