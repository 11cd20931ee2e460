import { bytea, serviceSchema } from "@forc-index/postgres";
import { integer, primaryKey, text } from "drizzle-orm/pg-core";
import { deployments } from "./registry-tables.ts";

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
  (table) => [primaryKey({ columns: [table.deployment, table.contractId, table.name] })],
);
