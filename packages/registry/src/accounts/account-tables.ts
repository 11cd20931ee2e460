import { bytea, moment, serviceSchema } from "@forc-index/postgres";
import { boolean, index, jsonb, primaryKey, serial, text } from "drizzle-orm/pg-core";

/** An address that has signed in, or was admitted. */
export const accounts = serviceSchema.table("accounts", {
  address: text("address").primaryKey(),
  suspended: boolean("suspended").notNull().default(false),
  createdAt: moment("created_at").notNull().defaultNow(),
});

export const challenges = serviceSchema.table(
  "challenges",
  {
    nonce: text("nonce").primaryKey(),
    address: text("address").notNull(),
    service: text("service").notNull(),
    expiresAt: moment("expires_at").notNull(),
  },
  (table) => [index("challenges_expiry").on(table.expiresAt)],
);

/** One with no members is the operator's. */
export const namespaces = serviceSchema.table("namespaces", {
  name: text("name").primaryKey(),
  /** Whose quota it counts against, whoever owns it. Null if the operator made it. */
  createdBy: text("created_by").references(() => accounts.address),
  quotaOverrides: jsonb("quota_overrides").$type<Record<string, number>>().notNull().default({}),
  createdAt: moment("created_at").notNull().defaultNow(),
});

export const members = serviceSchema.table(
  "members",
  {
    namespace: text("namespace")
      .notNull()
      .references(() => namespaces.name, { onDelete: "cascade" }),
    address: text("address")
      .notNull()
      .references(() => accounts.address),
    role: text("role", { enum: ["owner", "member"] }).notNull(),
  },
  (table) => [primaryKey({ columns: [table.namespace, table.address] }), index("members_address").on(table.address)],
);

export const tokens = serviceSchema.table(
  "tokens",
  {
    id: serial("id").primaryKey(),
    /** The SHA-256 of the secret, which is too random to need a slower hash. */
    hash: bytea("hash").notNull().unique(),
    /** Null for one that the operator made. */
    address: text("address").references(() => accounts.address),
    name: text("name").notNull(),
    kind: text("kind", { enum: ["sign-in", "api"] }).notNull(),
    scope: text("scope", { enum: ["all", "query"] })
      .notNull()
      .default("all"),
    namespace: text("namespace").references(() => namespaces.name, { onDelete: "cascade" }),
    createdAt: moment("created_at").notNull().defaultNow(),
    expiresAt: moment("expires_at"),
    lastUsedAt: moment("last_used_at"),
  },
  (table) => [index("tokens_address").on(table.address)],
);
