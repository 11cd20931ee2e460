import { UserError } from "@forc-index/errors";
import { handlerLayout } from "../api/layout.ts";
import type { HandlerPlan, HandlerScript } from "../api/plan.ts";
import { createHandlerEngine } from "../engines/create-engine.ts";
import { quickJs } from "../engines/quickjs/start-thread.ts";
import { SandboxFault } from "../engines/sandbox-fault.ts";
import { traceToSource } from "../engines/stack-trace.ts";
import type { Subscription } from "../runtime/index.ts";
import { description, expectForm } from "./output-forms.ts";

function findIdleHandlers(subscriptions: readonly Subscription[]): string[] {
  if (subscriptions.length === 0)
    return ["The handlers file adds no handler. Add one, such as `on.Name(({ event }) => { … })`."];
  const warnings = subscriptions.flatMap((each) =>
    each.kind === "receipt" && (each.type === "PANIC" || each.type === "REVERT") && !each.includeFailed
      ? [
          `onReceipt("${each.type}", …) will never run, as only a failed transaction has one. Add \`{ includeFailed: true }\`.`,
        ]
      : [],
  );
  return [...new Set(warnings)];
}

/**
 * Runs a script's top level in the sandbox, as the service will.
 *
 * @returns warnings for the user.
 * @throws UserError with the place in the user's files.
 */
export async function checkHandlers(plan: HandlerPlan, { code, sourceMap }: HandlerScript): Promise<string[]> {
  const engine = createHandlerEngine(quickJs, { handlerThreads: 1 });
  try {
    const loaded = await engine.open({ code, layout: handlerLayout(plan) }).describe();
    return findIdleHandlers(expectForm(description, loaded).subscriptions);
  } catch (error) {
    if (!(error instanceof SandboxFault)) throw error;
    throw new UserError(
      [`The handlers do not load: ${error.message}`, ...traceToSource(error.scriptStack, sourceMap)].join("\n"),
    );
  } finally {
    await engine.close();
  }
}
