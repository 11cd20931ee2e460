import { bytea, serviceSchema } from "@forc-index/postgres";
import { index, integer, primaryKey } from "drizzle-orm/pg-core";
import { chains } from "./chain-tables.ts";

// Migration 0007 partitions all but the ranges by height, which drizzle-kit cannot describe.

/** The blocks that the archive holds, with neighbouring ranges merged. */
export const archiveRanges = serviceSchema.table(
  "archive_ranges",
  {
    chain: integer("chain")
      .notNull()
      .references(() => chains.id),
    fromBlock: integer("from_block").notNull(),
    toBlock: integer("to_block").notNull(),
  },
  (table) => [primaryKey({ columns: [table.chain, table.toBlock] })],
);

/** A run of blocks that was written at once, with their ids and times. */
export const archiveSegments = serviceSchema.table(
  "archive_segments",
  {
    chain: integer("chain").notNull(),
    fromBlock: integer("from_block").notNull(),
    toBlock: integer("to_block").notNull(),
    /** Of its chunks before compression. */
    size: integer("size").notNull(),
    headers: bytea("headers").notNull(),
  },
  (table) => [primaryKey({ columns: [table.chain, table.toBlock] })],
);

/** What one contract did in one segment. */
export const archiveChunks = serviceSchema.table(
  "archive_chunks",
  {
    chain: integer("chain").notNull(),
    contractId: bytea("contract_id").notNull(),
    segmentEnd: integer("segment_end").notNull(),
    /** The first block in which it did anything. */
    firstBlock: integer("first_block").notNull(),
    /** Before compression. */
    size: integer("size").notNull(),
    data: bytea("data").notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.chain, table.contractId, table.segmentEnd] }),
    index("archive_chunks_segment").on(table.chain, table.segmentEnd),
  ],
);

/** The blocks that the archive has for one contract alone, with neighbouring ranges merged. */
export const archiveContractRanges = serviceSchema.table(
  "archive_contract_ranges",
  {
    chain: integer("chain")
      .notNull()
      .references(() => chains.id),
    contractId: bytea("contract_id").notNull(),
    fromBlock: integer("from_block").notNull(),
    toBlock: integer("to_block").notNull(),
  },
  (table) => [primaryKey({ columns: [table.chain, table.contractId, table.toBlock] })],
);

/** What a contract did in those. No block is split between two of its chunks. */
export const archiveContractChunks = serviceSchema.table(
  "archive_contract_chunks",
  {
    chain: integer("chain").notNull(),
    contractId: bytea("contract_id").notNull(),
    lastBlock: integer("last_block").notNull(),
    firstBlock: integer("first_block").notNull(),
    /** Before compression. */
    size: integer("size").notNull(),
    data: bytea("data").notNull(),
  },
  (table) => [primaryKey({ columns: [table.chain, table.contractId, table.lastBlock] })],
);

/** A transaction's details or a block's header, which a node gave for an indexer with `transactions = true`. */
export const archiveDetails = serviceSchema.table(
  "archive_details",
  {
    chain: integer("chain").notNull(),
    height: integer("height").notNull(),
    /** The transaction's in its block, or -1 for the header. */
    place: integer("place").notNull(),
    data: bytea("data").notNull(),
  },
  (table) => [primaryKey({ columns: [table.chain, table.height, table.place] })],
);
