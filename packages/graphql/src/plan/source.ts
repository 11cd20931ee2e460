import type { Value } from "@forc-index/abi";
import type { Column, Model, Relation } from "@forc-index/schema";
import type { AggregateQuery, Cells, RowQuery, TableSource } from "@forc-index/tables";
import type { Snapshot } from "./planning.ts";
import type { Selected } from "./selection.ts";

/** Gives a query's rows: in a relation, those for the key with this number. The statement runs only once. */
export type Fetch = (snapshot: Snapshot, key: number) => Promise<readonly Cells[]>;

/** Asks the statement for a column, and gives the way to read it from a row. */
export type UseColumn = (column: Column) => (cells: Cells) => Value;

/** Queues a relation of one row to be filled. */
export type QueueRelation = (row: Record<string, unknown>, cells: Cells) => void;

/** A table, as a root field or a relation reaches it. The planners of pages, aggregates and rows work on either. */
export interface Source extends TableSource {
  readonly model: Model;
  /** How many relations lead to it. */
  readonly level: number;
  /** The query's columns or measures may be added to until planning is over. */
  prepare(query: RowQuery | AggregateQuery): Fetch;
  /** Plans a field that leads from its rows to another source. */
  planRelation(field: Selected, relation: Relation, use: UseColumn): QueueRelation;
}
