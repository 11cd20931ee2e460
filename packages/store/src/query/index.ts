export { completeOrder, startOfBlock } from "./chain-order.ts";
export { createCellReader, familyOf } from "./column-value.ts";
export type { Condition, FieldPath, ValueCondition } from "./condition.ts";
export { lookUpColumn, requireColumn } from "./operand.ts";
export { type Bound, type OrderKey, reverseOrder } from "./order.ts";
export { readScalarInput } from "./scalar-input.ts";
export {
  type AggregateQuery,
  type ColumnAggregate,
  type Interval,
  type Measure,
  selectAggregates,
  shapeOfMeasure,
} from "./select-aggregates.ts";
export { selectChain } from "./select-chain.ts";
export { type RelatedQuery, readRelated } from "./select-related.ts";
export { type RowQuery, selectRows } from "./select-rows.ts";
export { type Cells, runStatement, type Statement } from "./statement.ts";
export type { AsOf, TableSource } from "./table-source.ts";
