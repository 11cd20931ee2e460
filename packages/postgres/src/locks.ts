import { sql as drizzleSql } from "drizzle-orm";
import type { Queryable, RegistryTransaction, Sql } from "./database.ts";

/** lock_not_available and deadlock_detected. */
const LOCK_CODES: readonly unknown[] = ["55P03", "40P01"];

/** Whether a statement gave up waiting for a lock, so that it may well succeed later. */
export function isLockTimeout(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return ("code" in error && LOCK_CODES.includes(error.code)) || isLockTimeout(error.cause);
}

/** The advisory lock functions that we use. */
type LockFunction =
  | "advisory_lock"
  | "advisory_unlock"
  | "advisory_xact_lock"
  | "advisory_xact_lock_shared"
  | "try_advisory_lock"
  | "try_advisory_xact_lock";

/**
 * Calls one on the lock of a name, with either driver. Every release must give a name the same number.
 *
 * @returns for a `try`, whether it was taken.
 */
export async function callLock(
  client: Queryable | RegistryTransaction,
  call: LockFunction,
  name: string,
): Promise<boolean> {
  const [before, after] = [`select pg_${call}(hashtextextended(`, ", 0)) as taken"];
  const [row] = await ("execute" in client
    ? client.execute(drizzleSql`${drizzleSql.raw(before)}${name}${drizzleSql.raw(after)}`)
    : client.unsafe(`${before}$1${after}`, [name], { prepare: true }));
  return row?.taken === true;
}

/**
 * Runs work on a connection that holds an advisory lock, which Postgres frees if this process dies.
 *
 * @returns false, with nothing done, if someone else holds the lock.
 */
export async function tryWithLock(
  sql: Sql,
  lock: string,
  work: (connection: Queryable) => Promise<void>,
): Promise<boolean> {
  const connection = await sql.reserve();
  try {
    if (!(await callLock(connection, "try_advisory_lock", lock))) return false;
    try {
      await work(connection);
    } finally {
      await callLock(connection, "advisory_unlock", lock);
    }
    return true;
  } finally {
    connection.release();
  }
}

/** For a statement that cannot be in a transaction, on a connection that nothing else is using. */
export async function withoutLockTimeout(connection: Queryable, statement: string): Promise<void> {
  const [{ before }] = await connection<[{ before: string }]>`select current_setting('lock_timeout') as before`;
  await connection`select set_config('lock_timeout', '0', false)`;
  try {
    await connection.unsafe(statement);
  } finally {
    await connection`select set_config('lock_timeout', ${before}, false)`;
  }
}

/**
 * Sends statements together, as one transaction, on a pool or on a connection that nothing else is using. Citus
 * refuses several in one string.
 */
export async function runInTransaction(connection: Queryable, statements: readonly string[]): Promise<void> {
  if ("reserve" in connection)
    return void (await (connection as Sql).begin((transaction) => statements.map((each) => transaction.unsafe(each))));
  const sent = ["begin", ...statements, "commit"].map((statement) => connection.unsafe(statement).execute());
  for (const outcome of await Promise.allSettled(sent)) if (outcome.status === "rejected") throw outcome.reason;
}
