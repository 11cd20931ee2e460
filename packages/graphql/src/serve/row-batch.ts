import type { Queryable } from "@forc-index/postgres";
import { type Cells, runBounded, type Statement } from "@forc-index/tables";
import type { MemoryBudget, Reservation } from "./memory-budget.ts";

/** Rows for the subscribers who asked for them at the same moment. They count against the budget once. */
export interface RowBatch {
  /** Emptied when others need the memory, so no reference to it may be kept while waiting. They can be read again. */
  rows: readonly Cells[];
  /** How many it had at first. */
  readonly length: number;
  readonly bytes: number;
  /** Whether the bound on bytes left some of the statement's rows out, or would have if they were twice as many. */
  readonly fill: "cut" | "over half" | "light";
  /** Each subscriber calls this when it gets the batch, and the result when it has done with it. */
  use(): () => void;
}

/** A batch is larger only when it is one row. */
export const BATCH_BYTES = 2 * 1024 * 1024;
/** How long subscribers have to take a batch before others may have its memory. */
const GRACE_MS = 1000;

/** The batch has no rows only if the statement has none. */
export async function readRowBatch(
  sql: Queryable,
  budget: MemoryBudget,
  memory: Reservation,
  statementFor: (limit: number) => Statement,
  limit: number,
): Promise<RowBatch> {
  if (!memory.tryGrow(Math.min(BATCH_BYTES, budget.maxBytes))) memory.require(budget.smallBytes / 2);
  let found = await runBounded(sql, statementFor(limit), memory.bytes);
  const isCut = found.totalBytes > found.bytes;
  for (let isOneRow = limit === 1; found.rows.length === 0 && found.totalBytes > 0; isOneRow = true) {
    if (isOneRow) memory.require(found.totalBytes);
    found = await runBounded(sql, statementFor(1), memory.bytes);
  }

  let users = 0;
  const batch: RowBatch = {
    rows: found.rows,
    length: found.rows.length,
    bytes: found.bytes,
    fill: isCut ? "cut" : found.bytes > BATCH_BYTES / 2 ? "over half" : "light",
    use(): () => void {
      users++;
      return () => {
        if (--users > 0) return;
        empty();
        memory.release();
      };
    },
  };
  const empty = (): void => {
    batch.rows = [];
  };
  memory.keep(found.bytes, GRACE_MS, empty);
  return batch;
}
