export * from "./accounts/index.ts";
export type { BlockHeader } from "./archive/block-headers.ts";
export type { PlacedTransaction } from "./archive/chunk.ts";
export { compactArchive } from "./archive/compaction.ts";
export {
  type ContractSelection,
  limitRange,
  readBlockHeaders,
  readHeldRanges,
  readTransactions,
} from "./archive/reading.ts";
export { appendSegments, type PackedSegment, SEGMENT_BYTES, Segment } from "./archive/segment.ts";
export * from "./archive/small-chunks.ts";
export { type Database, openDatabase, openPool, type Queryable, type Registry, type Sql } from "./database.ts";
export { type EmbeddedPostgres, startEmbeddedPostgres } from "./embedded/embedded-postgres.ts";
export * from "./entities/index.ts";
export * from "./handlers/children.ts";
export * from "./handlers/contract-reads.ts";
export { changesHandlerState, type Handled, readLargestEntities } from "./handlers/handled.ts";
export { migrateDatabase } from "./migrate.ts";
export * from "./query/index.ts";
export { pruneArchive } from "./registry/archive-retention.ts";
export { type ChangeListener, createChangeListener, PROGRESS_CHANNEL, REGISTRY_CHANNEL } from "./registry/changes.ts";
export * from "./registry/commit.ts";
export * from "./registry/cursor.ts";
export * from "./registry/deploy.ts";
export { standForPost } from "./registry/leadership.ts";
export * from "./registry/lifecycle.ts";
export * from "./registry/log-lines.ts";
export * from "./registry/lookup.ts";
export * from "./registry/networks.ts";
export {
  type DeploymentStatus,
  FOLLOWER_SILENCE_SECONDS,
  type Progress,
  readProgress,
} from "./registry/progress.ts";
export * from "./registry/service-health.ts";
export { buildIndexes, indexKind } from "./tables/indexes.ts";
export { quoteName, tableName } from "./tables/sql-names.ts";
export * from "./tables/stored-text.ts";
export { createTables } from "./tables/table-definitions.ts";
export { createTableWriter, type TableWriter } from "./tables/table-writer.ts";
export type { IndexerName } from "./tables/views.ts";
export * from "./usage/index.ts";
