import type { LogLine } from "@forc-index/registry";
import { handlerLayout } from "../api/layout.ts";
import type { HandlerPlan, HandlerScript } from "../api/plan.ts";
import { createQuickJsEngine } from "../engines/quickjs/quickjs-engine.ts";
import { SandboxFault } from "../engines/sandbox-fault.ts";
import { traceToSource } from "../engines/stack-trace.ts";
import { description, expectForm, readLogLines } from "./output-forms.ts";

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
  { code, sourceMap }: HandlerScript,
  select: (name: string) => boolean,
): Promise<TestOutcome[]> {
  const engine = createQuickJsEngine({ handlerThreads: 1 });
  const sandbox = engine.open({ code, layout: handlerLayout(plan), testing: true });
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
      record(error.lines, [error.message, ...traceToSource(error.scriptStack, sourceMap)].join("\n"));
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
    await engine.close();
  }
}
