import type { Sql } from "@forc-index/postgres";
import { type DueJob, findDueJobs, type Job } from "@forc-index/registry";
import { hasLargeTables } from "@forc-index/tables";
import { repeat } from "../repeat.ts";
import { createWaker } from "../waker.ts";
import type { RunJob } from "./job-steps.ts";

const POLL_MS = 500;
const FIRST_RETRY_MS = 250;

/** Jobs that may take long, or wait long, have places of their own, so none is ever behind one of another kind. */
type Kind = "place" | "switch" | "small build" | "large build" | "update" | "drop";

const KINDS: Readonly<Record<Job, Kind>> = {
  place: "place",
  "pause live": "switch",
  switch: "switch",
  "build indexes": "small build",
  "build search index": "small build",
  "update indexes": "update",
  drop: "drop",
};

const LONGEST_RETRY_MS: Readonly<Record<Kind, number>> = {
  place: 5000,
  switch: 2000,
  "small build": 5000,
  "large build": 30_000,
  update: 10_000,
  drop: 30_000,
};

/** How many of each kind a worker runs at once. */
export function jobPlaces(largeBuilds: number): Record<Kind, number> {
  return { place: 1, switch: 2, "small build": 2, "large build": largeBuilds, update: 2, drop: 1 };
}

export interface LifeCycleOptions {
  readonly sql: Sql;
  readonly places: Readonly<Record<Kind, number>>;
  readonly run: RunJob;
  /** A job may have let a deployment go on indexing. */
  readonly onDone: (due: DueJob) => void;
  readonly onError: (error: unknown) => void;
  readonly signal: AbortSignal;
}

export interface LifeCycleJobs {
  /** Looks for due jobs now, and not at the next poll. */
  wake(): void;
  /** Settles once the signal is aborted and the jobs under way have ended. */
  readonly done: Promise<unknown>;
}

interface Attempts {
  readonly kind: Kind;
  readonly namespace: string;
  failures: number;
  /** By `Date.now()`. */
  retryAt: number;
  running: Promise<void> | undefined;
}

/**
 * Runs the jobs that the life cycle calls for. Every worker does, and none keeps a queue: what is due is read from the
 * registry each time, so a job is never lost, and one whose worker dies is free for the next at once.
 */
export function startLifeCycleJobs({ sql, places, run, onDone, onError, signal }: LifeCycleOptions): LifeCycleJobs {
  const waker = createWaker(signal);
  const known = new Map<string, Attempts>();
  // A pause is of use only just before a switch, so the two share their failures.
  const keyOf = ({ job, deployment }: DueJob): string => `${deployment.id} ${KINDS[job] === "switch" ? "switch" : job}`;

  async function attemptsOf(due: DueJob): Promise<Attempts> {
    const { job, deployment } = due;
    let attempts = known.get(keyOf(due));
    if (!attempts) {
      // Tables that are locked cannot be measured, and must not keep the other jobs from starting.
      const isLarge = job === "build indexes" && (await hasLargeTables(sql, deployment.id).catch(() => true));
      const kind = isLarge ? "large build" : KINDS[job];
      attempts = { kind, namespace: deployment.namespace, failures: 0, retryAt: 0, running: undefined };
      known.set(keyOf(due), attempts);
    }
    return attempts;
  }

  function hasPlace({ kind, namespace }: Attempts): boolean {
    const running = [...known.values()].filter((other) => other.running && other.kind === kind);
    return running.length < places[kind] && !running.some((other) => other.namespace === namespace);
  }

  async function start(due: DueJob, attempts: Attempts): Promise<void> {
    if (!(await run(due, attempts.failures))) {
      attempts.retryAt =
        Date.now() + Math.min(FIRST_RETRY_MS * 2 ** attempts.failures++, LONGEST_RETRY_MS[attempts.kind]);
    }
    attempts.running = undefined;
    onDone(due);
    waker.wake();
  }

  async function look(): Promise<void> {
    const due = new Map<Attempts, DueJob>();
    for (const each of await findDueJobs(sql)) due.set(await attemptsOf(each), each);
    for (const [key, attempts] of known) {
      // On a busy chain a switch is due only now and then, and its failures must outlast the gaps.
      const isOld = Date.now() > attempts.retryAt + LONGEST_RETRY_MS[attempts.kind];
      if (!due.has(attempts) && !attempts.running && isOld) known.delete(key);
    }
    // Those never tried come first, so one that keeps failing holds up no other.
    for (const [attempts, each] of [...due].sort(([a], [b]) => a.retryAt - b.retryAt)) {
      if (signal.aborted || attempts.running || attempts.retryAt > Date.now() || !hasPlace(attempts)) continue;
      attempts.running = start(each, attempts);
    }
    await waker.sleep(POLL_MS);
  }

  return {
    wake: waker.wake,
    done: repeat(signal, onError, look).then(() => Promise.all([...known.values()].map(({ running }) => running))),
  };
}
