export { checkEntity } from "./entities/check-entity.ts";
export { digestRows, selectDigest } from "./entities/digest-rows.ts";
export type { Entity, EntitySource, EntityVersion } from "./entities/entity.ts";
export { CHANGE_BLOCK, CHANGE_IS_DELETION, changeTable } from "./entities/entity-changes.ts";
export { EntityViolation } from "./entities/entity-rules.ts";
export { buildSearchIndex, SearchIndexNeeded } from "./entities/find-indexes.ts";
export { findEntityPage, loadEntities, scanEntityIds } from "./entities/read-entities.ts";
export { writeEntities } from "./entities/write-entities.ts";
export { dropTables } from "./layout/drop-tables.ts";
export { buildIndexes, hasLargeTables, INDEX_VERSION, updateIndexes } from "./layout/indexes.ts";
export { measureTables } from "./layout/sizes.ts";
export { deploymentSchema, type IndexerName, indexerLock, shardCursorName, tableName } from "./layout/sql-names.ts";
export { countTables, createTables, tableDefinitions } from "./layout/table-definitions.ts";
export { dropViewSchema, findViewsInTheWay, pointViews, ViewsInTheWay } from "./layout/views.ts";
export { runBounded } from "./query/bounded-rows.ts";
export { completeOrder, startOfBlock } from "./query/chain-order.ts";
export { createCellReader, familyOf } from "./query/column-value.ts";
export type { Condition, FieldPath, PatternCondition, ValueCondition } from "./query/condition.ts";
export { lookUpColumn, requireColumn } from "./query/operand.ts";
export { type Bound, type OrderKey, reverseOrder } from "./query/order.ts";
export { readScalarInput } from "./query/scalar-input.ts";
export {
  type AggregateQuery,
  type ColumnAggregate,
  type Interval,
  type Measure,
  selectAggregates,
  shapeOfMeasure,
} from "./query/select-aggregates.ts";
export { type RelatedQuery, readRelated } from "./query/select-related.ts";
export { type RowQuery, selectRows } from "./query/select-rows.ts";
export { buildStatement, type Cells, runStatement, type Statement } from "./query/statement.ts";
export type { AsOf, TableSource } from "./query/table-source.ts";
export { runUserQuery } from "./user-sql/run-query.ts";
export {
  createRowCounter,
  createTableWriter,
  type TableWriter,
  UNSTORED_UNDECODED,
  writeRows,
} from "./write/table-writer.ts";
