import type { LogLine } from "@forc-index/registry";
import { handlerLayout } from "../api/layout.ts";
import type { HandlerPlan, HandlerScript } from "../api/plan.ts";
import { createHandlerEngine } from "../engines/create-engine.ts";
import { quickJs } from "../engines/quickjs/start-thread.ts";
import { parseOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import { traceToSource } from "../engines/stack-trace.ts";
import type { FoundPage } from "../runtime/index.ts";
import { makeId } from "../testing/made-up-values.ts";
import { description, expectForm, question, readLogLines } from "./output-forms.ts";

export interface TestOutcome {
  /** Undefined if the file could not even be loaded. */
  readonly name: string | undefined;
  readonly milliseconds: number;
  readonly lines: readonly LogLine[];
  /** The error and its stack trace. */
  readonly failure: string | undefined;
}

/** As an empty database would, on chain 0. */
async function answerMadeUp(text: string): Promise<string> {
  const asked = expectForm(question, parseOutput(text));
  if (asked.ask === "blockIds") return JSON.stringify([[asked.height, makeId(asked.height)]]);
  if (asked.ask === "find") return JSON.stringify({ rows: [], isLast: true } satisfies FoundPage);
  return asked.ask === "chainId" ? "0" : "[]";
}

/** Runs a bundled file's tests whose names `select` takes, each in a sandbox of its own with no entities in it. */
export async function runHandlerTests(
  plan: HandlerPlan,
  { code, sourceMap }: HandlerScript,
  select: (name: string) => boolean,
): Promise<TestOutcome[]> {
  const engine = createHandlerEngine(quickJs, { handlerThreads: 1 });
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
      await attempt(name, () => sandbox.call("test", String(index), answerMadeUp));
      sandbox.reset();
    }
    return outcomes;
  } finally {
    await engine.close();
  }
}
