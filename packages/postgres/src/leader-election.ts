import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { openPool } from "./database.ts";
import { callLock } from "./locks.ts";

const RETRY_MS = 500;
const PING_MS = 2000;
/** Postgres ends the session of a leader that is frozen or cut off for this long, which frees its lock. */
const SESSION_TIMEOUT_MS = 15_000;

export interface LeaderOptions {
  readonly url: string;
  readonly lock: string;
  readonly signal: AbortSignal;
  /** Runs while this process holds the lock, and must return once its signal is aborted. */
  readonly work: (signal: AbortSignal) => Promise<void>;
  readonly onError: (error: unknown) => void;
}

async function leadOnce({ url, lock, signal, work }: LeaderOptions): Promise<void> {
  const leadership = new AbortController();
  const end = (): void => leadership.abort();
  const ended = once(leadership.signal, "abort");
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: leadership.signal }).catch(() => {});
  const sql = openPool(url, { connections: 1, settings: { idle_session_timeout: SESSION_TIMEOUT_MS }, onClose: end });
  signal.addEventListener("abort", end);

  /** Postgres frees the lock of a leader that it does not hear from, which must not go on as if it had it. */
  async function keepSession(): Promise<void> {
    for (; !leadership.signal.aborted; await pause(PING_MS)) {
      const silence = setTimeout(end, SESSION_TIMEOUT_MS - PING_MS);
      await sql`select 1`.finally(() => clearTimeout(silence));
    }
  }
  try {
    for (; !leadership.signal.aborted; await pause(RETRY_MS)) {
      if ((await Promise.race([callLock(sql, "try_advisory_lock", `forc-index ${lock}`), ended])) !== true) continue;
      keepSession().catch(end);
      return await work(leadership.signal);
    }
  } finally {
    end();
    signal.removeEventListener("abort", end);
    await sql.end({ timeout: 1 });
  }
}

/** Of all the processes that ask for a lock, one at a time does its work. When it dies another takes over. */
export async function runAsLeader(options: LeaderOptions): Promise<void> {
  while (!options.signal.aborted) {
    await leadOnce(options).catch(options.onError);
    await sleep(RETRY_MS, undefined, { signal: options.signal }).catch(() => {});
  }
}
