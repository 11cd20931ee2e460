import { createEngine, type HandlerSettings } from "@forc-index/engine";
import { openDatabase, runAsLeader } from "@forc-index/postgres";
import { type DefaultQuotas, defaultQuotas } from "@forc-index/registry";
import type { Logger } from "pino";
import type { FollowerNews } from "./follower/start-follower.ts";
import { openIndexingJobs } from "./jobs/indexing-jobs.ts";
import type { QueueBackend } from "./jobs/job-queue.ts";
import { reachRedis } from "./jobs/reach-redis.ts";
import { keepUp } from "./upkeep.ts";
import { createWorkerMetrics } from "./worker-metrics.ts";

export interface WorkerTuning extends Omit<HandlerSettings, "callers"> {
  /** The size of the pool for indexing and upkeep. */
  readonly connections?: number;
  /** How many backfills this process runs at once. */
  readonly backfills?: number;
  readonly sliceBytes?: number;
  /** How long a dead worker's job stays claimed. */
  readonly jobLockMs?: number;
  /** How many blocks behind the head the archive keeps. Default: all. */
  readonly archiveBlocks?: number;
}

export interface WorkerOptions extends QueueBackend, WorkerTuning, Pick<HandlerSettings, "callers"> {
  readonly quotas?: DefaultQuotas;
  readonly logger: Logger;
}

export interface RunningWorker extends FollowerNews {
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
  /** Lets the slices under way finish. */
  stop(): Promise<void>;
}

const TIP_CONCURRENCY = 4;

/** Runs jobs and stands for upkeep. The database must have been migrated. */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const {
    databaseUrl: url,
    redisUrl,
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
  const metrics = createWorkerMetrics();
  const warn =
    (part: string, message: string) =>
    (err: unknown, deployment?: number): void => {
      metrics.errors.inc({ part });
      logger.warn({ err, deployment }, message);
    };

  const engine = createEngine({
    database,
    sliceBytes,
    handlers: options,
    onError: warn("indexing", "indexing failed, and will be retried"),
  });
  const jobs = await openIndexingJobs({
    sql,
    engine,
    queue: { databaseUrl: url, redisUrl, lockMs: jobLockMs, onError: warn("queue", "the job queue had an error") },
    concurrency: { tip: TIP_CONCURRENCY, backfill: backfills },
    turns: metrics.turns,
    onError: warn("scheduling", "scheduling failed, and will be retried"),
  });

  const onError = warn("upkeep", "upkeep failed, and will be retried");
  const upkeep = runAsLeader({
    url,
    lock: "upkeep",
    signal: stopping.signal,
    work: (signal) =>
      keepUp({ sql, quotas, archiveBlocks, pulse: jobs.pulse, schedule: jobs.schedule, onError }, signal),
    onError: warn("leadership", "could not stand for upkeep"),
  });

  return {
    schedule: jobs.schedule,
    countError: (part) => metrics.errors.inc({ part }),
    metrics: metrics.read,
    async stop(): Promise<void> {
      stopping.abort();
      await upkeep;
      await jobs.close();
      await engine.close();
      await database.close();
    },
  };
}
