import type { SwayType } from "@forc-index/abi";
import { type EntityTable, isEntityTable } from "@forc-index/schema";
import { handlerLayout, nameMessages } from "../api/layout.ts";
import type { HandlerPlan } from "../api/plan.ts";
import type { HandlerEngine, Sandbox } from "../engines/handler-engine.ts";
import { SandboxFault } from "../engines/sandbox-fault.ts";
import { BatchFault, toFailure } from "../host/handler-fault.ts";
import { description, expectForm } from "../host/output-forms.ts";
import { createBatchPrinter } from "../host/print-batch.ts";
import { type Batch, createMatcher, type Matcher, messageTable, type Subscription } from "../runtime/index.ts";

/** What follows from a deployment's code, and never changes. */
export interface LoadedHandlers {
  readonly plan: HandlerPlan;
  readonly sandbox: Sandbox;
  readonly entities: readonly EntityTable[];
  readonly subscriptions: readonly Subscription[];
  readonly matcher: Matcher;
  /** Of the message types that have a handler, the name that the matcher knows. */
  readonly messageTables: ReadonlyMap<SwayType, string>;
  readonly printBatch: (batch: Batch) => string;
}

/** Runs the code's top level, to learn what it handles. @throws HandlerFailure, at `height`. */
export async function loadHandlers(
  engine: HandlerEngine,
  plan: HandlerPlan,
  height: number,
  namespace: string,
): Promise<LoadedHandlers> {
  const layout = handlerLayout(plan);
  const sandbox = engine.open({ code: plan.handlers?.code ?? "", layout, namespace });
  try {
    const { subscriptions } = expectForm(description, await sandbox.describe());
    const entities = plan.model.tables.filter(isEntityTable);
    const printBatch = createBatchPrinter(layout, subscriptions);
    const matcher = createMatcher(subscriptions);
    const named = [...nameMessages(plan)].map(([type, name]) => [type, messageTable(name)] as const);
    const messageTables = new Map(named.filter(([, table]) => matcher.tables.has(table)));
    return { plan, sandbox, entities, subscriptions, matcher, messageTables, printBatch };
  } catch (error) {
    sandbox.reset();
    if (!(error instanceof SandboxFault)) throw error;
    const context = { plan, subscriptions: [], height, handlerMs: Math.ceil(sandbox.usedMs) };
    throw toFailure(new BatchFault(error, height), context);
  }
}
