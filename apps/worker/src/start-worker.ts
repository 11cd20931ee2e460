import { setMaxListeners } from "node:events";
import { createEngine } from "@forc-index/engine";
import { createChangeListener, openDatabase, registerNetworks, standForPost } from "@forc-index/store";
import type { Logger } from "pino";
import { type FollowedNetwork, followNetwork } from "./follower/follow-network.ts";
import { openIndexingJobs } from "./jobs/indexing-jobs.ts";
import type { QueueBackend } from "./jobs/job-queue.ts";
import { keepUp } from "./upkeep.ts";

export interface WorkerTuning {
  /** The size of the pool that following and indexing share. */
  readonly connections?: number;
  /** How many backfills this process runs at once. */
  readonly backfills?: number;
  readonly sliceBytes?: number;
  /** How long a dead worker's job stays claimed. */
  readonly jobLockMs?: number;
}

export interface WorkerOptions extends QueueBackend, WorkerTuning {
  /** It may be empty: the process then indexes what others archive. */
  readonly networks: readonly FollowedNetwork[];
  readonly logger: Logger;
}

export interface RunningWorker {
  /** Lets the slices under way finish. */
  stop(): Promise<void>;
}

const TIP_CONCURRENCY = 4;

/** The database must have been migrated. */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const {
    databaseUrl: url,
    redisUrl,
    networks,
    logger,
    connections = 10,
    backfills = 2,
    sliceBytes,
    jobLockMs = 10_000,
  } = options;
  const database = openDatabase(url, connections);
  const { sql } = database;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const warn =
    (message: string) =>
    (err: unknown): void =>
      logger.warn({ err }, message);

  await registerNetworks(sql, networks);
  const listener = await createChangeListener(sql);
  const engine = createEngine({
    database,
    sliceBytes,
    onError: (err, deployment) => logger.warn({ err, deployment }, "indexing failed, and will be retried"),
  });
  const jobs = await openIndexingJobs({
    sql,
    engine,
    queue: { databaseUrl: url, redisUrl, lockMs: jobLockMs, onError: warn("the job queue had an error") },
    concurrency: { tip: TIP_CONCURRENCY, backfill: backfills },
  });

  const stand = (post: string, work: (signal: AbortSignal) => Promise<void>): Promise<void> =>
    standForPost({ url, post, work, signal: stopping.signal, onError: warn(`could not stand for ${post}`) });
  const posts = [
    stand("upkeep", (signal) => keepUp(sql, signal, warn("upkeep failed, and will be retried"))),
    ...networks.map((network) =>
      stand(`network ${network.name}`, (signal) =>
        followNetwork({ sql, listener, network, logger, signal, schedule: jobs.schedule }),
      ),
    ),
  ];

  return {
    async stop(): Promise<void> {
      stopping.abort();
      await Promise.all(posts);
      await jobs.close();
      await database.close();
    },
  };
}
