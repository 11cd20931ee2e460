import type { ValueRecord } from "@forc-index/abi";
import type { EventSource } from "@forc-index/schema";

/** A row, before it is given its transaction's place in the chain. */
export interface Row {
  /** For a log, the manifest's entry whose ABI it was decoded by. */
  readonly entry?: { readonly name: string };
  /** The table's name. */
  readonly table: string;
  readonly fields: ValueRecord;
  readonly contractId: string;
  readonly receiptIndex: number;
  /** Default: LOG. */
  readonly source?: EventSource;
  /** Tells apart the rows that one receipt gives one table. Default: 0. */
  readonly ordinal?: number;
  /** Set if it is not stored, and only for handlers that ask for its source. */
  readonly isOnRequest?: boolean;
}

export interface TableNames {
  /** Whether the indexer knows such a table, stored or not. */
  has(name: string): boolean;
  /** Whether its rows are stored or handled. Others need not be made. */
  wants(name: string): boolean;
  /** Whether a handler asks for a logged type's other sources. */
  readonly hasRequests: boolean;
  /** Whether anything is wanted that calls give. */
  readonly wantsCalls: boolean;
}
