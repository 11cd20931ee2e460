import type { Queryable, Sql } from "./database.ts";

/** Of a pool's connections, this share may be borrowed at once. The tip needs the others. */
const BORROWED_SHARE = 1 / 5;

const borrowed = new WeakMap<Sql, number>();

/**
 * Runs long statements, each once, on `own` and on what the pool can spare. None is still running when it returns or
 * throws. Several index builds at once keep more cores busy than Postgres's parallel build of one does.
 */
export async function runSideBySide(pool: Sql, own: Queryable, statements: readonly string[]): Promise<void> {
  const waiting = [...statements];
  const errors: unknown[] = [];
  async function serve(connection: Queryable): Promise<void> {
    for (let next = waiting.shift(); next && errors.length === 0; next = waiting.shift()) {
      await connection.unsafe(next).catch((error: unknown) => errors.push(error));
    }
  }
  const countBorrowed = (change: number): unknown => borrowed.set(pool, (borrowed.get(pool) ?? 0) + change);

  // Only a helper that has got its connection is waited for, since every one may be in use by a caller like us.
  const serving = [serve(own)];
  async function help(): Promise<void> {
    const connection = await pool.reserve();
    serving.push(serve(connection));
    await serving.at(-1);
    connection.release();
  }
  while ((borrowed.get(pool) ?? 0) + 1 <= pool.options.max * BORROWED_SHARE) {
    countBorrowed(1);
    help()
      .catch(() => {})
      .finally(() => countBorrowed(-1));
  }
  for (const served of serving) await served;
  if (errors.length > 0) throw errors[0];
}
