import type { ValueRecord } from "@forc-index/abi";
import type { IndexerPlan } from "@forc-index/project";
import { eventId, type Model, type Table } from "@forc-index/schema";
import type { ContractSelection, PlacedTransaction } from "@forc-index/store";
import { compileContractReader } from "./rows/contract-reader.ts";
import { createCoverage } from "./rows/coverage.ts";
import { transactionRows } from "./rows/transaction-rows.ts";

/** `place` holds the row's underscore fields and `fields` its own. */
export type RowSink = (table: Table, place: ValueRecord, fields: ValueRecord) => void;

/** A plan, ready to turn transactions into rows. It does no I/O and keeps no state. */
export interface Indexer {
  readonly model: Model;
  readonly contracts: ContractSelection;
  /** Hands over the transaction's rows in chain order. */
  index(transaction: PlacedTransaction, sink: RowSink): void;
}

export function compileIndexer({ model, contracts }: IndexerPlan): Indexer {
  const coverage = createCoverage(contracts.map(compileContractReader));
  const tables = new Map(model.tables.map((table) => [table.name, table]));
  return {
    model,
    contracts: coverage.selection,
    index(transaction: PlacedTransaction, sink: RowSink): void {
      const { blockHeight, blockTime, id, index } = transaction;
      const timestamp = new Date(blockTime * 1000).toISOString();
      for (const row of transactionRows(transaction, coverage.scopeOf(transaction))) {
        const place = {
          _id: eventId(blockHeight, index, row.receiptIndex, row.ordinal ?? 0),
          _block_height: blockHeight,
          _timestamp: timestamp,
          _tx_id: id,
          _tx_index: index,
          _receipt_index: row.receiptIndex,
          _contract_id: row.contractId,
          _source: row.source ?? "LOG",
        };
        sink(tables.get(row.table) as Table, place, row.fields);
      }
    },
  };
}
