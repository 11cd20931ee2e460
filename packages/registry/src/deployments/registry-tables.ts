import { chains, networks } from "@forc-index/archive";
import { bytea, moment, serviceSchema } from "@forc-index/postgres";
import { sql } from "drizzle-orm";
import {
  bigint,
  bigserial,
  boolean,
  index,
  integer,
  jsonb,
  primaryKey,
  serial,
  text,
  uniqueIndex,
} from "drizzle-orm/pg-core";

/** When a job last made its way through each lane of the queue. */
export const queuePulses = serviceSchema.table("queue_pulses", {
  lane: text("lane").primaryKey(),
  seenAt: moment("seen_at").notNull().defaultNow(),
});

export const deployments = serviceSchema.table(
  "deployments",
  {
    id: serial("id").primaryKey(),
    namespace: text("namespace").notNull(),
    identifier: text("identifier").notNull(),
    role: text("role", { enum: ["live", "pending", "previous", "retired"] }).notNull(),
    /** A held one has reached a quota, and runs again by itself. */
    state: text("state", { enum: ["running", "stopped", "held", "failed"] })
      .notNull()
      .default("running"),
    problem: text("problem"),
    bundle: text("bundle").notNull(),
    digest: text("digest").notNull(),
    layoutVersion: integer("layout_version").notNull(),
    /** Goes up when the bundle is replaced by one that differs only in its indexes. */
    revision: integer("revision").notNull().default(0),
    /** The revision whose indexes exist. Null until the first backfill is over. */
    builtRevision: integer("built_revision"),
    network: text("network")
      .notNull()
      .references(() => networks.name),
    /** Set by the follower once it has checked the node, and never changed. */
    chain: integer("chain").references(() => chains.id),
    startBlock: integer("start_block").notNull(),
    endBlock: integer("end_block"),
    /** The cursor: every block below it is indexed. */
    nextBlock: integer("next_block").notNull(),
    /** Whether any block may give it work, whichever contracts ran. */
    readsEveryBlock: boolean("reads_every_block").notNull(),
    /** Goes up with each slice that writes entities or children. A worker's cache of them holds for one value of it. */
    handlerWrites: integer("handler_writes").notNull().default(0),
    /** For each entity's table, the size of the largest row that it has had, which bounds how many are read at once. */
    largestEntities: jsonb("largest_entities").$type<Record<string, number>>().notNull().default({}),
    rowCounts: jsonb("row_counts").$type<Record<string, number>>().notNull().default({}),
    /** The time that its handlers have taken in all. */
    handlerMs: bigint("handler_ms", { mode: "number" }).notNull().default(0),
    /** The node's height at the first look after `requestedAt`. */
    targetHeight: integer("target_height"),
    requestedAt: moment("requested_at").notNull().defaultNow(),
    /** When it next has a turn: after a slice it goes to the back, and after an error it waits. */
    turnAt: moment("turn_at").notNull().defaultNow(),
    createdAt: moment("created_at").notNull().defaultNow(),
    retiredAt: moment("retired_at"),
  },
  (table) => [
    uniqueIndex("deployments_role").on(table.namespace, table.identifier, table.role).where(sql`role <> 'retired'`),
  ],
);

/** Whose receipts a deployment reads, so that a block in which they did nothing needs no job. */
export const deploymentContracts = serviceSchema.table(
  "deployment_contracts",
  {
    deployment: integer("deployment")
      .notNull()
      .references(() => deployments.id, { onDelete: "cascade" }),
    contractId: bytea("contract_id").notNull(),
  },
  (table) => [primaryKey({ columns: [table.deployment, table.contractId] })],
);

export const logLines = serviceSchema.table(
  "log_lines",
  {
    id: bigserial("id", { mode: "number" }).primaryKey(),
    deployment: integer("deployment")
      .notNull()
      .references(() => deployments.id, { onDelete: "cascade" }),
    time: moment("time").notNull().defaultNow(),
    level: text("level", { enum: ["debug", "info", "warn", "error"] }).notNull(),
    blockHeight: integer("block_height"),
    message: text("message").notNull(),
  },
  (table) => [index("log_lines_deployment").on(table.deployment, table.id)],
);
