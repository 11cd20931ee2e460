import type { BlockRange } from "@forc-index/chain";
import type { Table } from "@forc-index/schema";
import {
  commitSlice,
  createTableWriter,
  limitRange,
  readTransactions,
  type Slice,
  type Sql,
  type TableWriter,
} from "@forc-index/store";
import type { Indexer, RowSink } from "./indexer.ts";

export interface SliceRun {
  readonly sql: Sql;
  readonly deploymentId: number;
  readonly chain: number;
  readonly indexer: Indexer;
  /** Starts at the cursor, and the archive holds all of it. */
  readonly range: BlockRange;
  /** About how much of the archive a slice reads, which bounds its memory. */
  readonly sliceBytes: number;
  /** No slice but the first starts after this `Date.now()`. */
  readonly deadline: number;
}

async function prepareSlice({ sql, chain, indexer, range, sliceBytes }: SliceRun, from: number): Promise<Slice> {
  const blocks = await limitRange(sql, chain, indexer.contracts, { from, to: range.to }, sliceBytes);
  const writers = new Map<Table, TableWriter>();
  const sink: RowSink = (table, place, fields) => {
    if (!writers.has(table)) writers.set(table, createTableWriter(table));
    writers.get(table)?.add(place, fields);
  };
  for (const transaction of await readTransactions(sql, chain, indexer.contracts, blocks))
    indexer.index(transaction, sink);
  return { ...blocks, writers: [...writers.values()] };
}

/**
 * Indexes a range a slice at a time, decoding each while Postgres takes the one before.
 *
 * @returns false if the cursor was moved or stopped by someone else.
 */
export async function runSlices(run: SliceRun): Promise<boolean> {
  let slice: Slice | undefined = await prepareSlice(run, run.range.from);
  while (slice) {
    const more: boolean = slice.to < run.range.to && Date.now() < run.deadline;
    const [committed, next]: [boolean, Slice | undefined] = await Promise.all([
      commitSlice(run.sql, run.deploymentId, slice),
      more ? prepareSlice(run, slice.to + 1) : undefined,
    ]);
    if (!committed) return false;
    slice = next;
  }
  return true;
}
