import { drizzle, type PostgresJsDatabase } from "drizzle-orm/postgres-js";
import postgres from "postgres";
import { readConnectionString } from "./connection/connection-string.ts";
import type { LoginSignal } from "./connection/driver.ts";
import { openSession } from "./connection/open-session.ts";
import type { SessionSettings } from "./connection/session-settings.ts";

/** A pool, or one connection of it inside a transaction. */
export type Queryable = postgres.ISql;
export type Sql = postgres.Sql;
export type Registry = PostgresJsDatabase;
export type RegistryTransaction = Parameters<Parameters<Registry["transaction"]>[0]>[0];

export interface PoolOptions {
  readonly connections: number;
  /** Postgres settings for each connection, over those that every session has. `false` sets none at all. */
  readonly settings?: SessionSettings | false;
  readonly mayBeStandby?: boolean;
  readonly onClose?: () => void;
}

/** RESET would bring back the role's value of a setting, not ours: change one with SET LOCAL. */
export function openPool(url: string, { connections, settings = {}, mayBeStandby, onClose }: PoolOptions): Sql {
  const target = { ...readConnectionString(url), mayBeStandby };
  const login = {
    open: (_options: unknown, signal: LoginSignal) => openSession(target, settings || undefined, signal),
    // These only name the server in errors, and keep the driver from reading the PG* variables itself.
    host: target.servers[0]?.host,
    port: target.servers[0]?.port,
    user: target.user,
    database: target.database,
    target_session_attrs: "primary",
    channel_binding: "prefer",
    require_auth: "none",
  } as const;
  return postgres({
    ...login,
    max: connections,
    max_lifetime: null,
    connect_timeout: target.connectTimeout,
    backoff: (attempt: number): number => Math.min(0.05 * 2 ** attempt, 2),
    onnotice: (): void => {},
    onclose: onClose,
  });
}

export interface Database {
  /** For COPY, the archive and the cursor. */
  readonly sql: Sql;
  /** For managing indexers. It has a pool of its own because drizzle changes its client's serialisers. */
  readonly registry: Registry;
  close(): Promise<void>;
}

const REGISTRY_CONNECTIONS = 2;

/** By default a statement waits for a lock without end. */
export function openDatabase(url: string, connections: number, lockWaitMs = 0): Database {
  // A frozen process must not keep a deployment's cursor locked for ever.
  const settings = { idle_in_transaction_session_timeout: 60_000, lock_timeout: lockWaitMs };
  const sql = openPool(url, { connections, settings });
  const registryPool = openPool(url, { connections: REGISTRY_CONNECTIONS, settings });
  return {
    sql,
    registry: drizzle(registryPool),
    async close(): Promise<void> {
      await Promise.all([sql.end({ timeout: 5 }), registryPool.end({ timeout: 5 })]);
    },
  };
}
