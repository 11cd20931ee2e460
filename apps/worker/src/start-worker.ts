import { setMaxListeners } from "node:events";
import { createEngine, type HandlerSettings } from "@forc-index/engine";
import {
  createChangeListener,
  type DefaultQuotas,
  defaultQuotas,
  openDatabase,
  registerNetworks,
  standForPost,
} from "@forc-index/store";
import type { Logger } from "pino";
import { type FollowedNetwork, followNetwork } from "./follower/follow-network.ts";
import { openIndexingJobs } from "./jobs/indexing-jobs.ts";
import type { QueueBackend } from "./jobs/job-queue.ts";
import { reachRedis } from "./jobs/reach-redis.ts";
import { keepUp } from "./upkeep.ts";
import { createWorkerMetrics } from "./worker-metrics.ts";

export interface WorkerTuning extends Omit<HandlerSettings, "callers"> {
  /** The size of the pool that following and indexing share. */
  readonly connections?: number;
  /** How many backfills this process runs at once. */
  readonly backfills?: number;
  readonly sliceBytes?: number;
  /** How long a dead worker's job stays claimed. */
  readonly jobLockMs?: number;
  /** How many blocks behind the head the archive keeps. Default: all. */
  readonly archiveBlocks?: number;
}

export interface WorkerOptions extends QueueBackend, WorkerTuning {
  /** It may be empty: the process then indexes what others archive. */
  readonly networks: readonly FollowedNetwork[];
  readonly quotas?: DefaultQuotas;
  readonly logger: Logger;
}

export interface RunningWorker {
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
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
    archiveBlocks,
    quotas = defaultQuotas,
  } = options;
  if (redisUrl) await reachRedis(redisUrl);
  const database = openDatabase(url, connections);
  const { sql } = database;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const metrics = createWorkerMetrics();
  const warn =
    (part: string, message: string) =>
    (err: unknown, deployment?: number): void => {
      metrics.errors.inc({ part });
      logger.warn({ err, deployment }, message);
    };

  await registerNetworks(sql, networks);
  const listener = await createChangeListener(sql);
  const engine = createEngine({
    database,
    sliceBytes,
    handlers: { ...options, callers: new Map(networks.map(({ name, caller }) => [name, caller])) },
    onError: warn("indexing", "indexing failed, and will be retried"),
  });
  const jobs = await openIndexingJobs({
    sql,
    engine,
    queue: { databaseUrl: url, redisUrl, lockMs: jobLockMs, onError: warn("queue", "the job queue had an error") },
    concurrency: { tip: TIP_CONCURRENCY, backfill: backfills },
    turns: metrics.turns,
  });

  const stand = (post: string, work: (signal: AbortSignal) => Promise<void>): Promise<void> =>
    standForPost({
      url,
      post,
      work,
      signal: stopping.signal,
      onError: warn("leadership", `could not stand for ${post}`),
    });
  const upkeepFailed = warn("upkeep", "upkeep failed, and will be retried");
  const posts = [
    stand("upkeep", (signal) =>
      keepUp({ sql, quotas, archiveBlocks, pulse: jobs.pulse, onError: upkeepFailed }, signal),
    ),
    ...networks.map((network) =>
      stand(`network ${network.name}`, (signal) =>
        followNetwork({ sql, listener, network, logger, signal, schedule: jobs.schedule }),
      ),
    ),
  ];

  return {
    metrics: metrics.read,
    async stop(): Promise<void> {
      stopping.abort();
      await Promise.all(posts);
      await jobs.close();
      await engine.close();
      await database.close();
    },
  };
}
