export { completeOrder, ROW_KEY, startOfBlock } from "./chain-order.ts";
export { createCellReader, familyOf } from "./column-value.ts";
export type { Condition, FieldPath, ValueCondition } from "./condition.ts";
export { lookUpColumn, requireColumn } from "./operand.ts";
export { type Bound, type OrderKey, reverseOrder } from "./order.ts";
export { readScalarInput } from "./scalar-input.ts";
export {
  type ColumnAggregate,
  type Interval,
  type Measure,
  selectAggregates,
  shapeOfMeasure,
} from "./select-aggregates.ts";
export { selectChain } from "./select-chain.ts";
export { selectRows } from "./select-rows.ts";
export { type Cells, runStatement, type Statement, type TableSource } from "./statement.ts";
