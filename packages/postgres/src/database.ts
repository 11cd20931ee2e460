import { drizzle, type PostgresJsDatabase } from "drizzle-orm/postgres-js";
import postgres from "postgres";

/** A pool, or one connection of it inside a transaction. */
export type Queryable = postgres.ISql;
export type Sql = postgres.Sql;
export type Registry = PostgresJsDatabase;
export type RegistryTransaction = Parameters<Parameters<Registry["transaction"]>[0]>[0];

export interface PoolOptions {
  readonly connections: number;
  /** Postgres settings for each connection. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
  readonly onClose?: () => void;
}

export function openPool(url: string, { connections, settings, onClose }: PoolOptions): Sql {
  return postgres(url, {
    max: connections,
    max_lifetime: null,
    connect_timeout: 10,
    backoff: (attempt: number): number => Math.min(0.05 * 2 ** attempt, 2),
    onnotice: (): void => {},
    onclose: onClose,
    // Compiling a plan costs more than any of our statements gains by it.
    connection: { application_name: "forc-index", TimeZone: "UTC", jit: false, ...settings },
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
