import type { ValueRecord } from "@forc-index/abi";
import type { ContractSelection, DetailedTransaction, PlacedTransaction } from "@forc-index/archive";
import type { IndexerPlan } from "@forc-index/project";
import type { Child } from "@forc-index/registry";
import { eventId, type Model, type Table } from "@forc-index/schema";
import { type ContractReader, compileContractReader } from "./rows/contract-reader.ts";
import { createCoverage, type Scope } from "./rows/coverage.ts";
import type { Row, TableNames } from "./rows/row.ts";
import { transactionRows } from "./rows/transaction-rows.ts";

/** `place` holds the row's underscore fields and `fields` its own. */
export type RowSink = (table: Table, place: ValueRecord, fields: ValueRecord) => void;

/** What handlers want of the rows, whether those are stored or not. */
export interface RowListener {
  readonly tables: ReadonlySet<string>;
  /** Whether any of them names the sources that it wants. */
  readonly namesSources: boolean;
}

export interface Listening {
  readonly listener: RowListener;
  readonly scope: Scope;
  hear(row: Row, place: ValueRecord): void;
}

/** A plan, ready to turn transactions into rows. It does no I/O. */
export interface Indexer {
  readonly plan: IndexerPlan;
  readonly model: Model;
  readonly contracts: ContractSelection;
  /** Hands over the transaction's stored rows in chain order. Logs that did not fit come in any case, to be counted. */
  index(transaction: DetailedTransaction, sink: RowSink, listening?: Listening): void;
  scopeOf(transaction: PlacedTransaction): Scope;
  /** The plan's indexer with these contracts too, which handlers have registered. It is made once for each array. */
  withChildren(children: readonly Child[]): Indexer;
}

export function compileIndexer(plan: IndexerPlan): Indexer {
  return createIndexer(plan, plan.contracts.map(compileContractReader), []);
}

/** A child has every ABI with its name, each for that entry's blocks from its registration on. */
function readersOfChild(readers: readonly ContractReader[], { id, name, startBlock }: Child): ContractReader[] {
  return readers
    .filter(({ plan }) => plan.name === name)
    .map((reader) => {
      const plan = { ...reader.plan, ids: [id], startBlock: Math.max(startBlock, reader.plan.startBlock) };
      return { ...reader, plan };
    });
}

function describeWanted({ model, eventTables, contracts }: IndexerPlan, listener: RowListener | undefined): TableNames {
  const known = new Set(eventTables.map(({ name }) => name));
  const wanted = new Set([...model.tables.map(({ name }) => name), ...(listener?.tables ?? [])]);
  const hasRequests = listener?.namesSources ?? false;
  const called = contracts.flatMap(({ bindings }) =>
    [...bindings.functions.values()].flatMap(({ inputs, output }) => [...inputs, output]),
  );
  return {
    has: (name) => known.has(name),
    wants: (name) => wanted.has(name),
    hasRequests,
    wantsCalls:
      wanted.has("_Call") ||
      called.some((each) => each && (hasRequests || !each.isOnRequest) && wanted.has(each.table.name)),
  };
}

function createIndexer(plan: IndexerPlan, readers: readonly ContractReader[], children: readonly Child[]): Indexer {
  const { model } = plan;
  const coverage = createCoverage(
    [...readers, ...children.flatMap((child) => readersOfChild(readers, child))],
    plan.triesEveryAbi,
  );
  const undecoded = plan.eventTables.filter(({ name }) => name === "_Undecoded");
  const tables = new Map([...undecoded, ...model.tables].map((table) => [table.name, table]));
  let wanted: { readonly listener?: RowListener; readonly names: TableNames } | undefined;
  const extended = new WeakMap<readonly Child[], Indexer>();
  let latest = { time: Number.NaN, timestamp: "" };
  return {
    plan,
    model,
    contracts: coverage.selection,
    scopeOf: coverage.scopeOf,
    withChildren(all: readonly Child[]): Indexer {
      if (!extended.has(all)) extended.set(all, createIndexer(plan, readers, all));
      return extended.get(all) as Indexer;
    },
    index(transaction: DetailedTransaction, sink: RowSink, listening?: Listening): void {
      const { listener, scope = coverage.scopeOf(transaction) } = listening ?? {};
      if (!wanted || wanted.listener !== listener) wanted = { listener, names: describeWanted(plan, listener) };
      const { blockHeight, blockTime, id, index } = transaction;
      if (blockTime !== latest.time) latest = { time: blockTime, timestamp: new Date(blockTime * 1000).toISOString() };
      for (const row of transactionRows(transaction, scope, wanted.names)) {
        const table = row.isOnRequest ? undefined : tables.get(row.table);
        const isHeard = listener?.tables.has(row.table);
        if (!table && !isHeard) continue;
        const place = {
          _id: eventId(blockHeight, index, row.receiptIndex, row.ordinal ?? 0),
          _block_height: blockHeight,
          _timestamp: latest.timestamp,
          _tx_id: id,
          _tx_index: index,
          _receipt_index: row.receiptIndex,
          _contract_id: row.contractId,
          _source: row.source ?? "LOG",
        };
        if (table) sink(table, place, row.fields);
        if (isHeard) listening?.hear(row, place);
      }
    },
  };
}
