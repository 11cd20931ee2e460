import { integer, primaryKey, text } from "drizzle-orm/pg-core";
import { bytea, chains, deployments, serviceSchema } from "../registry/registry-tables.ts";

/** The contracts that a deployment's handlers have registered. They are written with its cursor. */
export const factoryChildren = serviceSchema.table(
  "factory_children",
  {
    deployment: integer("deployment")
      .notNull()
      .references(() => deployments.id, { onDelete: "cascade" }),
    contractId: bytea("contract_id").notNull(),
    /** The manifest's name for its ABI. */
    name: text("name").notNull(),
    startBlock: integer("start_block").notNull(),
  },
  (table) => [primaryKey({ columns: [table.deployment, table.contractId] })],
);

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
