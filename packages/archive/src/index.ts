export type { BlockHeader } from "./block-headers.ts";
export { chains, networks } from "./chain-tables.ts";
export type { PlacedTransaction } from "./chunk.ts";
export { compactArchive } from "./compaction.ts";
export { ContractBatch } from "./contract-history.ts";
export { findContractReads, keepContractRead, type PlacedCall } from "./contract-reads.ts";
export { type DetailedTransaction, type DetailsReading, readBlockDetails, readTransactionDetails } from "./details.ts";
export { measureArchive } from "./partitions.ts";
export {
  ArchiveGapError,
  type ContractSelection,
  limitRange,
  readArchivedRanges,
  readBlockHeaders,
  readChainHead,
  readFuelChainId,
  readTransactions,
} from "./reading.ts";
export { appendSegments, lockArchive, type PackedSegment, SEGMENT_BYTES, Segment } from "./segment.ts";
export { readBlockIds, readBlockTime } from "./single-headers.ts";
export { readSmallChunks, type SmallRead } from "./small-chunks.ts";
