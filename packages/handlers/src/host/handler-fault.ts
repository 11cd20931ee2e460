import { UserError } from "@forc-index/errors";
import type { LogLine } from "@forc-index/registry";
import type { HandlerPlan } from "../api/plan.ts";
import type { SandboxFault } from "../engines/sandbox-fault.ts";
import { traceToSource } from "../engines/stack-trace.ts";
import type { Item, Subscription } from "../runtime/index.ts";
import { readLogLines } from "./output-forms.ts";

const MAX_EVENT_LENGTH = 2000;

/** A batch failed by the user's doing. That is final only once it has happened in a batch of that block alone. */
export class BatchFault extends Error {
  override readonly name: string = "BatchFault";
  readonly fault: SandboxFault;
  readonly height: number | undefined;
  readonly item: Item | undefined;

  constructor(fault: SandboxFault, height: number | undefined, item?: Item) {
    super(fault.message);
    this.fault = fault;
    this.height = height;
    this.item = item;
  }
}

export function blameItem(item: Item | undefined, fault: SandboxFault): BatchFault {
  return new BatchFault(fault, item?.[1].blockHeight, fault.isItemUncertain ? undefined : item);
}

/** Stops a deployment, provided that its cursor is at `height`. */
export class HandlerFailure extends UserError {
  readonly height: number;
  /** What the block's handlers logged first. */
  readonly lines: readonly LogLine[];
  readonly handlerMs: number;

  constructor(message: string, height: number, lines: readonly LogLine[], handlerMs: number) {
    super(message);
    this.height = height;
    this.lines = lines;
    this.handlerMs = handlerMs;
  }
}

function nameHandler(subscription: Subscription | undefined): string {
  if (!subscription) return "The handlers";
  if (subscription.kind === "event") return `The handler for ${subscription.table}`;
  if (subscription.kind === "all") return `The handler for ${subscription.tables.join(" and ")}`;
  return subscription.kind === "receipt"
    ? `The handler for ${subscription.type} receipts`
    : `The ${subscription.kind} handler`;
}

export interface FailureContext {
  readonly subscriptions: readonly Subscription[];
  readonly plan: HandlerPlan;
  readonly height: number;
  readonly handlerMs: number;
}

export function toFailure({ fault, item }: BatchFault, context: FailureContext): HandlerFailure {
  const { subscriptions, plan, height, handlerMs } = context;
  const [handler = -1, meta, payload] = item ?? [];
  const place = [`block ${height}`];
  if (meta?.transactionId) place.push(`transaction ${meta.transactionId}`);
  if (meta?.receiptIndex !== undefined) place.push(`receipt ${meta.receiptIndex}`);
  const given = JSON.stringify(payload ?? null);
  const text = [
    `${nameHandler(subscriptions[handler])} failed in ${place.join(", ")}: ${fault.message}`,
    ...traceToSource(fault.scriptStack, plan.handlers?.sourceMap ?? ""),
    ...(item
      ? [`It was given ${given.length > MAX_EVENT_LENGTH ? `${given.slice(0, MAX_EVENT_LENGTH)}…` : given}`]
      : []),
  ];
  return new HandlerFailure(text.join("\n"), height, readLogLines(fault.lines), handlerMs);
}
