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
  real,
  serial,
  text,
  uniqueIndex,
} from "drizzle-orm/pg-core";

/** When a job last made its way through each queue. */
export const queueHeartbeats = serviceSchema.table("queue_pulses", {
  queue: text("lane").primaryKey(),
  seenAt: moment("seen_at").notNull().defaultNow(),
});

export const workerProcesses = serviceSchema.table("worker_processes", {
  name: text("name").primaryKey(),
  startedAt: moment("started_at").notNull().defaultNow(),
  seenAt: moment("seen_at").notNull().defaultNow(),
  memoryBytes: bigint("memory_bytes", { mode: "number" }).notNull(),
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
    tableCount: integer("table_count").notNull().default(0),
    /** The same for all of an indexer's deployments, as its latest deploy had it, so a rollback exposes nothing. */
    isPrivate: boolean("is_private").notNull().default(false),
    /** Whether deriving its model takes long enough to hold up other requests. Null where nobody has measured it. */
    isLarge: boolean("is_large"),
    /** Goes up when the bundle is replaced by one that differs only in its indexes. */
    revision: integer("revision").notNull().default(0),
    /** The revision whose indexes exist. Null until the first backfill is over. */
    builtRevision: integer("built_revision"),
    /** The `INDEX_VERSION` of the release that built them. */
    indexVersion: integer("index_version").notNull().default(1),
    /** An index that its handlers are waiting for. */
    searchIndex: jsonb("search_index").$type<{ table: string; column: string }>(),
    /** Why its indexes could not be built, or why it could not take over. */
    jobProblem: text("job_problem"),
    /** Whether it was deployed to get its namespace back under the storage quota. */
    freesStorage: boolean("frees_storage").notNull().default(false),
    /** Whether its schema is to go to a Citus worker, or is on one. Null for one that stays beside the registry. */
    placement: text("placement", { enum: ["wanted", "placed"] }),
    network: text("network")
      .notNull()
      .references(() => networks.name),
    /** Set by the follower once it has checked the node, and never changed. */
    chain: integer("chain").references(() => chains.id),
    startBlock: integer("start_block").notNull(),
    endBlock: integer("end_block"),
    /** The end of its last slice. Its cursor is here, or further on in `quiet_cursors`. */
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
    /** When a slice last took it to the end of the archive. */
    atTipAt: moment("at_tip_at"),
    /** Its cursor stands still until then: while its first indexes are built, or for its successor to draw level. */
    pausedUntil: moment("paused_until"),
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
  (table) => [
    primaryKey({ columns: [table.deployment, table.contractId] }),
    index("deployment_contracts_contract").on(table.contractId),
  ],
);

/** Which of a deployment's contracts its node did not have. */
export const contractChecks = serviceSchema.table("contract_checks", {
  deployment: integer("deployment")
    .primaryKey()
    .references(() => deployments.id, { onDelete: "cascade" }),
  missing: text("missing").array().notNull(),
  checkedAt: moment("checked_at").notNull().defaultNow(),
});

/** The cursor that all of a chain's idle deployments share. */
export const idleCursors = serviceSchema.table("idle_cursors", {
  chain: integer("chain")
    .primaryKey()
    .references(() => chains.id, { onDelete: "cascade" }),
  nextBlock: integer("next_block").notNull().default(0),
  /** Goes up with every change to it, or to the chain's quiet cursors. */
  version: bigint("version", { mode: "number" }).notNull().default(0),
});

/** Says that a deployment has nothing left to do below a block: `next_block`, or while it is idle the shared cursor. */
export const quietCursors = serviceSchema.table("quiet_cursors", {
  deployment: integer("deployment")
    .primaryKey()
    .references(() => deployments.id, { onDelete: "cascade" }),
  chain: integer("chain").notNull(),
  nextBlock: integer("next_block").notNull(),
  idle: boolean("idle").notNull(),
});

/** What a network's follower says of each deployment that is far behind. It is apart, so that it waits for no slice. */
export const syncEstimates = serviceSchema.table("sync_estimates", {
  deployment: integer("deployment").primaryKey(),
  network: text("network").notNull(),
  source: text("source"),
  secondsLeft: real("seconds_left"),
  madeAt: moment("made_at").notNull().defaultNow(),
});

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
