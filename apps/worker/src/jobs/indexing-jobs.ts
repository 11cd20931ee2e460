import type { Engine } from "@forc-index/engine";
import type { Sql } from "@forc-index/postgres";
import {
  advanceQuietCursors,
  type DueDeployment,
  findDueDeployments,
  type IndexingQueue,
  recordHeartbeat,
} from "@forc-index/registry";
import type { WorkerMetrics } from "../worker-metrics.ts";
import { type JobQueue, type JobQueueOptions, openJobQueue } from "./job-queue.ts";

/** A namespace's turn starts nothing new after this long. */
const TURN_MS = 500;
/** Reading, decoding and writing overlap only within a turn, so a backfill goes on for as long as it keeps nobody waiting. */
const LONE_TURN_MS = 20_000;
/** How many of one namespace's live deployments take a new block at once. */
const TIP_WIDTH = 4;
/** The subject of a heartbeat, which no namespace can be called. */
const HEARTBEAT = "_pulse";

export interface IndexingOptions {
  readonly sql: Sql;
  readonly engine: Engine;
  readonly backend: Omit<JobQueueOptions, "name" | "concurrency" | "run">;
  /** How many namespaces this process works for at once, in each queue. */
  readonly concurrency: Readonly<Record<IndexingQueue, number>>;
  readonly turns: WorkerMetrics["turns"];
  /** Some deployment may now be ready for its indexes, or to take over. */
  readonly onProgress: () => void;
  readonly onError: (error: unknown) => void;
}

export interface IndexingJobs {
  /** Gives a chain's deployments their turns. Calls that come while it is at that make it look once more. */
  schedule(chain: number): void;
  /** Sends a heartbeat through each queue. That they arrive is how every process knows that jobs are being run. */
  heartbeat(): Promise<void>;
  close(): Promise<void>;
}

/**
 * A job is one namespace's turn, after which it joins the back of the queue: so namespaces share the workers evenly,
 * however many indexers each has. The tip has its own queue and workers, and never waits for a backfill.
 */
export async function openIndexingJobs(options: IndexingOptions): Promise<IndexingJobs> {
  const { sql, engine, backend, concurrency, turns, onProgress, onError } = options;
  const queues = new Map<IndexingQueue, JobQueue>();

  async function enqueue(due: readonly DueDeployment[]): Promise<void> {
    const subjects = new Map(due.map((deployment) => [`${deployment.queue} ${deployment.namespace}`, deployment]));
    await Promise.all([...subjects.values()].map(({ queue, namespace }) => queues.get(queue)?.add(namespace)));
  }

  let closed = false;
  const findWaiting = async (queue: IndexingQueue, namespace: string): Promise<DueDeployment[]> =>
    (await findDueDeployments(sql, { namespace })).filter((due) => due.queue === queue);

  async function runTurn(queue: IndexingQueue, namespace: string): Promise<void> {
    const waiting = await findWaiting(queue, namespace);
    if (waiting.length === 0) return;
    const [{ id }, startedAt] = [waiting[0] as DueDeployment, Date.now()];
    let deadline = startedAt + TURN_MS;
    let isLone = queue === "backfill" && waiting.length === 1 && !(await queues.get(queue)?.hasWaiting());
    let looking: Promise<void> | undefined;
    async function lookForOthers(): Promise<void> {
      const [own, areQueued] = await Promise.all([findWaiting(queue, namespace), queues.get(queue)?.hasWaiting()]);
      isLone = !areQueued && own.every((due) => due.id === id) && Date.now() - startedAt < LONE_TURN_MS;
      if (isLone) deadline = Date.now() + TURN_MS;
      looking = undefined;
    }
    function hasTime(): boolean {
      if (Date.now() < deadline) return true;
      if (isLone)
        looking ??= lookForOthers().catch(() => {
          isLone = false;
        });
      return isLone && !closed;
    }
    const serve = async (): Promise<void> => {
      for (let due = waiting.shift(); due; due = Date.now() < deadline ? waiting.shift() : undefined) {
        await engine.takeTurn(due, hasTime);
        if (queue === "backfill" || due.role === "pending") onProgress();
      }
    };
    await Promise.all(Array.from({ length: queue === "tip" ? TIP_WIDTH : 1 }, serve));
    await looking;
    if (queue === "backfill" || Date.now() >= deadline) await enqueue(await findDueDeployments(sql, { namespace }));
  }

  async function giveTurns(chain: number): Promise<void> {
    // Those that are not idle go on, whatever becomes of this.
    await advanceQuietCursors(sql, chain).catch(onError);
    const queued: Promise<void>[] = [];
    const due = await findDueDeployments(sql, { chain });
    await engine.takeSharedTurn(due, (rest) => {
      queued.push(enqueue(rest).catch(onError));
    });
    if (due.some(({ role }) => role === "pending")) onProgress();
    await Promise.all(queued);
  }

  const wanted = new Set<number>();
  const scheduling = new Map<number, Promise<void>>();
  async function keepScheduling(chain: number): Promise<void> {
    while (!closed && wanted.delete(chain)) await giveTurns(chain).catch(onError);
    scheduling.delete(chain);
  }

  for (const queue of ["tip", "backfill"] as const) {
    turns.zero({ lane: queue });
    const run = (subject: string): Promise<void> =>
      subject === HEARTBEAT
        ? recordHeartbeat(sql, queue)
        : runTurn(queue, subject).finally(turns.startTimer({ lane: queue }));
    queues.set(queue, await openJobQueue({ ...backend, name: queue, concurrency: concurrency[queue], run }));
  }
  return {
    schedule(chain: number): void {
      wanted.add(chain);
      if (!closed && !scheduling.has(chain)) scheduling.set(chain, keepScheduling(chain));
    },
    async heartbeat(): Promise<void> {
      await Promise.all([...queues.values()].map((each) => each.add(HEARTBEAT)));
    },
    async close(): Promise<void> {
      closed = true;
      await Promise.all(scheduling.values());
      await Promise.all([...queues.values()].map((each) => each.close()));
    },
  };
}
