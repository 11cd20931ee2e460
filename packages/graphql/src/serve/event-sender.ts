import type { Cells } from "@forc-index/tables";
import { GraphQLError } from "graphql";
import type { SubscriptionPlan } from "../plan/subscription-plan.ts";
import { memoryLimitError } from "./memory-budget.ts";
import { BATCH_BYTES, type RowBatch } from "./row-batch.ts";
import type { Call, ServiceParts } from "./service-parts.ts";

/** An event this small fits in the buffers that every connection has, so it takes nothing from the budget. */
export const BUFFERED_BYTES = 16 * 1024;

interface Events {
  readonly data: readonly unknown[];
  /** That of the last one's row. */
  readonly position: string;
  readonly bytes: number;
}

/** Gives the `data` of a batch's events, until they end or the batch is emptied. Says where each step has come to. */
export type SendEvents = (
  plan: SubscriptionPlan,
  batch: RowBatch,
  advance: (position: string) => void,
) => AsyncGenerator<unknown, "sent" | "emptied">;

/** Each generator that an event has passed through keeps it until the next comes, which may be never. */
function emptyEvent(data: unknown): void {
  for (const key of Object.keys(data as object)) Reflect.deleteProperty(data as object, key);
}

/** Makes one subscriber's events within the memory budget, and makes no more until a large one has been read. */
export function createEventSender({ limits, reader, budget }: ServiceParts, call: Call): SendEvents {
  const memory = budget.open(call);
  call.onFinished(memory.release);
  /** How many events may share their relations' statements. It follows how large they turn out. */
  let groupSize = Number.POSITIVE_INFINITY;

  async function make(
    plan: SubscriptionPlan,
    rows: readonly Cells[],
    require: (bytes: number) => void,
  ): Promise<Events> {
    const { events, size, fillRelations: read } = plan.planEvents(rows, require);
    const position = plan.positionOf(rows[events.length - 1] as Cells);
    if (read) {
      const forRows = {
        get bytes(): number {
          return memory.bytes;
        },
        tryGrow: (bytes: number): boolean => memory.tryGrow(Math.min(bytes, BATCH_BYTES)),
        require,
      };
      // The state as of a block never changes, so its statements need no transaction around them.
      await reader.query(call.namespace, {
        statements: 1,
        deploymentIds: [],
        read,
        memory: forRows,
        isAbandoned: () => false,
      });
    }
    return { data: events, position, bytes: size.bytes };
  }

  async function makeNext(plan: SubscriptionPlan, batch: RowBatch, start: number): Promise<Events | undefined> {
    for (;;) {
      const rows = batch.rows.slice(start, start + (plan.hasRelations ? groupSize : 1));
      if (rows.length === 0) return undefined;
      // Its rows are in the same share of the budget, so to wait for more than the rest of that would be to wait for ever.
      const most = Math.min(budget.maxBytes - batch.bytes, rows.length > 1 ? BATCH_BYTES : budget.maxBytes);
      const require = (bytes: number): void => {
        if (bytes > most) throw memoryLimitError(budget.maxBytes);
        if (plan.hasRelations || bytes > BUFFERED_BYTES) memory.require(bytes);
      };
      try {
        const events = await make(plan, rows, require);
        if (events.bytes < BATCH_BYTES / 4) groupSize *= 2;
        return events;
      } catch (error) {
        // The limits are for each event, so one that several pass together is no reason to end.
        if (rows.length === 1 || !(error instanceof GraphQLError) || error.extensions.code !== "LIMIT_EXCEEDED")
          throw error;
        groupSize = Math.ceil(rows.length / 4);
      }
    }
  }

  return async function* (plan, batch, advance) {
    for (let sent = 0; sent < batch.length; ) {
      const events = await memory.run(() => makeNext(plan, batch, sent));
      if (!events) {
        // It may have queued for this memory, and would lose the rows again while it queued a second time.
        memory.keep(memory.bytes, limits.sendTimeoutMs, () => {});
        return "emptied";
      }
      const { data, position, bytes } = events;
      const isLarge = bytes > BUFFERED_BYTES;
      memory.keep(isLarge ? bytes : 0, limits.sendTimeoutMs, call.disconnect);
      sent += data.length;
      advance(position);
      try {
        yield* data;
        if (isLarge) await call.drained().then(() => data.forEach(emptyEvent));
      } finally {
        memory.release();
      }
    }
    return "sent";
  };
}
