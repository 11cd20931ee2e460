import { setImmediate } from "node:timers/promises";
import { type DetailedTransaction, limitRange, readTransactions } from "@forc-index/archive";
import type { BlockRange, NodeAccess } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { commitSlice, type Slice } from "@forc-index/registry";
import type { Table } from "@forc-index/schema";
import { createRowCounter, createTableWriter, type TableWriter, UNSTORED_UNDECODED } from "@forc-index/tables";
import { addDetails, hasRows } from "./add-details.ts";
import type { Indexer, RowSink } from "./indexer.ts";

export interface SliceRun {
  readonly sql: Sql;
  readonly deploymentId: number;
  readonly chain: number;
  readonly indexer: Indexer;
  /** Undefined in a worker that was not given the deployment's network. */
  readonly node: NodeAccess | undefined;
  /** Starts at the cursor, and the archive holds all of it. */
  readonly range: BlockRange;
  /** About how much of the archive a slice reads, which bounds its memory. */
  readonly sliceBytes: number;
  /** No slice but the first starts once this is false. */
  readonly hasTime: () => boolean;
}

/** Makes the slice that starts at `from`, while Postgres may still be taking the `previous` one. */
export type PrepareSlice = (from: number, previous: Promise<boolean>) => Promise<Slice>;

export function createWriters({ model }: Indexer): { readonly sink: RowSink; readonly writers: () => TableWriter[] } {
  const writers = new Map<Table, TableWriter>();
  const sink: RowSink = (table, place, fields) => {
    if (!writers.has(table))
      writers.set(
        table,
        model.tables.includes(table) ? createTableWriter(table) : createRowCounter(table, UNSTORED_UNDECODED),
      );
    writers.get(table)?.add(place, fields);
  };
  return { sink, writers: () => [...writers.values()] };
}

const BURST_MS = 2;

/** Gives way often, since the slice before needs this thread for each step of its commit, and so does the tip. */
export async function forEachInBursts<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
  let burstEnd = performance.now() + BURST_MS;
  for (const item of items) {
    visit(item);
    if (performance.now() < burstEnd) continue;
    await setImmediate();
    burstEnd = performance.now() + BURST_MS;
  }
}

export async function indexRows(indexer: Indexer, transactions: Iterable<DetailedTransaction>): Promise<TableWriter[]> {
  const { sink, writers } = createWriters(indexer);
  await forEachInBursts(transactions, (transaction) => indexer.index(transaction, sink));
  return writers();
}

/** For an indexer without handlers. */
export function prepareRows(run: SliceRun): PrepareSlice {
  const { sql, chain, indexer, range, sliceBytes } = run;
  return async (from) => {
    const blocks = await limitRange(sql, chain, indexer.contracts, { from, to: range.to }, sliceBytes);
    const transactions = await readTransactions(sql, chain, indexer.contracts, blocks);
    if (!indexer.plan.transactions) return { ...blocks, writers: await indexRows(indexer, transactions) };
    const detailed = await addDetails(run, transactions, blocks.to, (each) => hasRows(indexer, each));
    return { from, to: detailed.to, writers: await indexRows(indexer, detailed.transactions) };
  };
}

/**
 * Indexes a range a slice at a time, preparing each while Postgres takes the one before. Nothing is still under way
 * when it returns or throws.
 *
 * @returns false if the cursor was moved or stopped by someone else.
 */
export async function runSlices(
  run: SliceRun,
  prepare: PrepareSlice,
  onCommit?: (slice: Slice) => void,
): Promise<boolean> {
  let slice: Slice | undefined = await prepare(run.range.from, Promise.resolve(true));
  while (slice) {
    const more: boolean = slice.to < run.range.to && run.hasTime();
    const committed = commitSlice(run.sql, run.deploymentId, { ...slice, reachesTip: slice.to === run.range.to });
    const next: Promise<Slice> | undefined = more ? prepare(slice.to + 1, committed) : undefined;
    await Promise.allSettled([committed, next]);
    if (!(await committed)) return false;
    onCommit?.(slice);
    slice = await next;
  }
  return true;
}
