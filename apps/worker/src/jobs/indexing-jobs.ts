import type { Engine } from "@forc-index/engine";
import type { Sql } from "@forc-index/postgres";
import {
  advanceQuietDeployments,
  type DueDeployment,
  findDueDeployments,
  type Lane,
  recordHeartbeat,
} from "@forc-index/registry";
import type { WorkerMetrics } from "../worker-metrics.ts";
import { type JobQueue, type JobQueueOptions, openJobQueue } from "./job-queue.ts";

/** A namespace's turn starts nothing new after this long. */
const TURN_MS = 500;
/** Reading, decoding and writing overlap only within a turn, so a backfill that keeps nobody waiting gets a longer one. */
const LONE_TURN_MS = 2500;
/** How many of one namespace's live deployments take a new block at once. */
const TIP_WIDTH = 4;
/** The subject of a probe, which no namespace can be called. */
const PULSE = "_pulse";

export interface IndexingOptions {
  readonly sql: Sql;
  readonly engine: Engine;
  readonly queue: Omit<JobQueueOptions, "name" | "concurrency" | "run">;
  /** How many namespaces this process works for at once, in each lane. */
  readonly concurrency: Readonly<Record<Lane, number>>;
  readonly turns: WorkerMetrics["turns"];
  readonly onError: (error: unknown) => void;
}

export interface IndexingJobs {
  /** Gives a chain's deployments their turns. Calls that come while it is at that make it look once more. */
  schedule(chain: number): void;
  /** Sends a probe through each lane. That they arrive is how every process knows that jobs are being run. */
  pulse(): Promise<void>;
  close(): Promise<void>;
}

/**
 * A job is one namespace's turn, after which it joins the back of the line: so namespaces share the workers evenly,
 * however many indexers each has. The tip has its own line and workers, and never waits for a backfill.
 */
export async function openIndexingJobs(options: IndexingOptions): Promise<IndexingJobs> {
  const { sql, engine, queue, concurrency, turns, onError } = options;
  const queues = new Map<Lane, JobQueue>();

  async function enqueue(due: readonly DueDeployment[]): Promise<void> {
    const subjects = new Map(due.map((deployment) => [`${deployment.lane} ${deployment.namespace}`, deployment]));
    await Promise.all([...subjects.values()].map(({ lane, namespace }) => queues.get(lane)?.add(namespace)));
  }

  async function runTurn(lane: Lane, namespace: string): Promise<void> {
    const line = (await findDueDeployments(sql, { namespace })).filter((due) => due.lane === lane);
    if (line.length === 0) return;
    const isAlone = lane === "backfill" && line.length === 1 && !(await queues.get(lane)?.hasWaiting());
    const deadline = Date.now() + (isAlone ? LONE_TURN_MS : TURN_MS);
    const serve = async (): Promise<void> => {
      for (let due = line.shift(); due; due = Date.now() < deadline ? line.shift() : undefined)
        await engine.takeTurn(due, deadline);
    };
    await Promise.all(Array.from({ length: lane === "tip" ? TIP_WIDTH : 1 }, serve));
    if (lane === "backfill" || Date.now() >= deadline) await enqueue(await findDueDeployments(sql, { namespace }));
  }

  async function giveTurns(chain: number): Promise<void> {
    await advanceQuietDeployments(sql, chain);
    const queued: Promise<void>[] = [];
    await engine.takeSharedTurn(await findDueDeployments(sql, { chain }), (due) => {
      queued.push(enqueue(due).catch(onError));
    });
    await Promise.all(queued);
  }

  const wanted = new Set<number>();
  const scheduling = new Map<number, Promise<void>>();
  let closed = false;
  async function keepScheduling(chain: number): Promise<void> {
    while (!closed && wanted.delete(chain)) await giveTurns(chain).catch(onError);
    scheduling.delete(chain);
  }

  for (const lane of ["tip", "backfill"] as const) {
    turns.zero({ lane });
    const run = (subject: string): Promise<void> =>
      subject === PULSE ? recordHeartbeat(sql, lane) : runTurn(lane, subject).finally(turns.startTimer({ lane }));
    queues.set(lane, await openJobQueue({ ...queue, name: lane, concurrency: concurrency[lane], run }));
  }
  return {
    schedule(chain: number): void {
      wanted.add(chain);
      if (!closed && !scheduling.has(chain)) scheduling.set(chain, keepScheduling(chain));
    },
    async pulse(): Promise<void> {
      await Promise.all([...queues.values()].map((each) => each.add(PULSE)));
    },
    async close(): Promise<void> {
      closed = true;
      await Promise.all(scheduling.values());
      await Promise.all([...queues.values()].map((each) => each.close()));
    },
  };
}
