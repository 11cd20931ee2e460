import { moment, serviceSchema } from "@forc-index/postgres";
import { bigint, date, integer, jsonb, primaryKey, text } from "drizzle-orm/pg-core";
import { namespaces } from "../accounts/account-tables.ts";
import { deployments } from "../deployments/registry-tables.ts";

const counter = (name: string) => bigint(name, { mode: "number" }).notNull().default(0);

/** Apart from the deployment's own row, which is locked for as long as a slice takes to commit. */
export const deploymentUsage = serviceSchema.table("deployment_usage", {
  deployment: integer("deployment")
    .primaryKey()
    .references(() => deployments.id, { onDelete: "cascade" }),
  storageBytes: counter("storage_bytes"),
  /** Those that it names, and its handlers' children. */
  contracts: counter("contracts"),
  /** What the deployment looked like then, so that one that has not changed is not measured again. */
  measuredState: text("measured_state"),
  measuredAt: moment("measured_at"),
  /** How much of its handler time has been added to its namespace's. */
  countedHandlerMs: counter("counted_handler_ms"),
  /** When upkeep last saw it running. */
  ranAt: moment("ran_at").notNull().defaultNow(),
});

export const queryTraffic = serviceSchema.table(
  "query_traffic",
  {
    namespace: text("namespace")
      .notNull()
      .references(() => namespaces.name, { onDelete: "cascade" }),
    hour: moment("hour").notNull(),
    queries: counter("queries"),
    errors: counter("errors"),
  },
  (table) => [primaryKey({ columns: [table.namespace, table.hour] })],
);

/** It outlasts the namespace, so that releasing a name and claiming it again forgets nothing. */
export const namespaceUsage = serviceSchema.table("namespace_usage", {
  namespace: text("namespace").primaryKey(),
  /** While the name is free, the quotas that the operator had lowered for it. */
  keptOverrides: jsonb("kept_overrides").$type<Record<string, number>>().notNull().default({}),
  fetchDay: date("fetch_day"),
  historyBytes: counter("history_bytes"),
  contractReads: counter("contract_reads"),
  handlerDay: date("handler_day"),
  handlerMs: counter("handler_ms"),
  queryMinute: moment("query_minute"),
  queries: counter("queries"),
  /** In the minute before `queryMinute`. */
  queriesBefore: counter("queries_before"),
  throttledAt: moment("throttled_at"),
});
