import { setTimeout as sleep } from "node:timers/promises";
import { openPool } from "./database.ts";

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
  const term = new AbortController();
  const end = (): void => term.abort();
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: term.signal }).catch(() => {});
  signal.addEventListener("abort", end);
  const sql = openPool(url, { connections: 1, settings: { idle_session_timeout: SESSION_TIMEOUT_MS }, onClose: end });
  try {
    while (!(await sql`select pg_try_advisory_lock(hashtextextended(${`forc-index ${lock}`}, 0)) as won`)[0]?.won) {
      await pause(RETRY_MS);
      if (term.signal.aborted) return;
    }
    const keepSession = async (): Promise<void> => {
      for (; !term.signal.aborted; await pause(PING_MS)) await sql`select 1`;
    };
    keepSession().catch(end);
    await work(term.signal);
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
