import type { ValueRecord } from "@forc-index/abi";
import type { EventSource } from "@forc-index/schema";

/** A row, before it is given its transaction's place in the chain. */
export interface Row {
  /** The table's name. */
  readonly table: string;
  readonly fields: ValueRecord;
  readonly contractId: string;
  readonly receiptIndex: number;
  /** Default: LOG. */
  readonly source?: EventSource;
  /** Tells apart the rows that one receipt gives one table. Default: 0. */
  readonly ordinal?: number;
}

/** The tables that an indexer has. */
export type TableNames = Pick<ReadonlySet<string>, "has">;
