import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "@forc-index/postgres";

/** A streaming replica, and how far it has come. */
export interface Replica {
  readonly sql: Sql;
  /** Whether it is in reach, is not far behind, and has all that the primary had at a time of `performance.now()`. */
  hasAllSince(time: number): boolean;
  /** Keeps queries away until it has answered again. */
  reportFailure(): void;
  /** Null while queries are kept away. */
  lagMs(): number | null;
  close(): void;
}

const PROBE_MS = 250;
const MAX_LAG_MS = 5000;

interface Position {
  /** Of the cluster, which a physical replica shares. */
  readonly system: string;
  readonly bytes: string | null;
}

const readPosition = async (sql: Sql, lsn: string): Promise<Position> =>
  (
    await sql.unsafe<[Position]>(
      `select (select oid from pg_database where datname = current_database()) || ' ' || system_identifier as system,
        (${lsn}() - '0/0')::text as bytes from pg_control_system()`,
    )
  )[0];

/**
 * Notes where the primary's log ends several times a second, and sees which of those the replica has replayed. No
 * clock of theirs counts, and a replica that has lost its stream falls behind as soon as the primary writes.
 *
 * @param probe A connection to the replica that no query can hold up.
 */
export function watchReplica(primary: Sql, sql: Sql, probe: Sql, onProblem: (error: unknown) => void): Replica {
  let samples: { readonly time: number; readonly bytes: bigint }[] = [];
  let caughtUpTo = -Infinity;
  let [isClosed, isFailing] = [false, false];

  async function look(): Promise<void> {
    const time = performance.now();
    const written = await readPosition(primary, "pg_current_wal_flush_lsn");
    samples = [...samples.filter((each) => each.time > time - MAX_LAG_MS), { time, bytes: BigInt(written.bytes ?? 0) }];
    const { system, bytes } = await readPosition(probe, "pg_last_wal_replay_lsn");
    if (system !== written.system)
      throw new Error("DATABASE_READ_URL is not a physical replica of DATABASE_URL's database.");
    // A promoted replica stays where its replay ended, and so falls behind. The primary itself has replayed nothing.
    caughtUpTo = samples.findLast((each) => bytes === null || each.bytes <= BigInt(bytes))?.time ?? -Infinity;
  }

  void (async () => {
    for (; !isClosed; await sleep(PROBE_MS, undefined, { ref: false })) {
      isFailing = await look().then(
        () => false,
        (error: unknown) => {
          caughtUpTo = -Infinity;
          if (!isFailing && !isClosed) onProblem(error);
          return true;
        },
      );
    }
  })();

  const isUsable = (): boolean => caughtUpTo > performance.now() - MAX_LAG_MS;
  return {
    sql,
    hasAllSince: (time) => isUsable() && caughtUpTo >= time,
    reportFailure(): void {
      caughtUpTo = -Infinity;
    },
    lagMs: () => (isUsable() ? performance.now() - caughtUpTo : null),
    close(): void {
      isClosed = true;
    },
  };
}
