import type { Queryable, Sql } from "./database.ts";

/** lock_not_available and deadlock_detected. */
const LOCK_CODES: readonly unknown[] = ["55P03", "40P01"];

/** Whether a statement gave up waiting for a lock, so that it may well succeed later. */
export function isLockTimeout(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return ("code" in error && LOCK_CODES.includes(error.code)) || isLockTimeout(error.cause);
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
    const [attempt] = await connection`select pg_try_advisory_lock(hashtextextended(${lock}, 0)) as taken`;
    if (!attempt?.taken) return false;
    try {
      await work(connection);
    } finally {
      await connection`select pg_advisory_unlock(hashtextextended(${lock}, 0))`;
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
