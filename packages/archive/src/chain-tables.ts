import { bytea, moment, serviceSchema } from "@forc-index/postgres";
import { integer, jsonb, primaryKey, serial, text } from "drizzle-orm/pg-core";

/** What the operator told the service to follow. The URLs may hold secrets, so only their origins are here. */
export const networks = serviceSchema.table("networks", {
  name: text("name").primaryKey(),
  position: integer("position").notNull(),
  origins: text("origins").array().notNull(),
  /** The chain that its node serves now. */
  chain: integer("chain"),
  /** Why its tip cannot be read, which holds up every deployment. */
  problem: text("problem"),
  /** Why blocks cannot be fetched, which holds up those that wait for some. */
  fetchProblem: text("fetch_problem"),
  /** Where its follower can get old blocks, and how fast. Null until it has looked. */
  sources: jsonb("sources"),
  seenAt: moment("seen_at").notNull().defaultNow(),
});

/** One history of blocks. A network gets a new one when its node is reset. */
export const chains = serviceSchema.table("chains", {
  id: serial("id").primaryKey(),
  network: text("network")
    .notNull()
    .references(() => networks.name),
  fuelChainId: text("fuel_chain_id").notNull(),
  /** Of block 1, which unlike the genesis block differs between two runs of a local node. */
  firstBlockId: text("first_block_id"),
  headHeight: integer("head_height").notNull(),
  headId: text("head_id").notNull(),
  /** When upkeep last saw it as its network's chain. */
  servedAt: moment("served_at").notNull().defaultNow(),
});

/** What a node answered to a call of a contract at the end of a block. It holds for every deployment on the chain. */
export const contractReads = serviceSchema.table(
  "contract_reads",
  {
    chain: integer("chain")
      .notNull()
      .references(() => chains.id, { onDelete: "cascade" }),
    /** The SHA-256 of the format's version, the height, the contract, the function and its arguments. */
    callHash: bytea("call_hash").notNull(),
    /** Null if the call failed. */
    data: bytea("data"),
    failure: text("failure"),
  },
  (table) => [primaryKey({ columns: [table.chain, table.callHash] })],
);
