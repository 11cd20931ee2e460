import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { createEngine, type EngineOptions, type HandlerSettings } from "@forc-index/engine";
import { openDatabase, runAsLeader } from "@forc-index/postgres";
import { type DefaultQuotas, defaultQuotas, reportWorker } from "@forc-index/registry";
import type { Logger } from "pino";
import type { FollowerNews } from "./follower/start-follower.ts";
import { type IndexingJobs, openIndexingJobs } from "./jobs/indexing-jobs.ts";
import type { QueueBackend } from "./jobs/job-queue.ts";
import { createJobRunner } from "./jobs/job-steps.ts";
import { jobPlaces, startLifeCycleJobs } from "./jobs/life-cycle-jobs.ts";
import { reachRedis } from "./jobs/reach-redis.ts";
import { keepUp } from "./upkeep.ts";
import { createWorkerMetrics } from "./worker-metrics.ts";

export interface WorkerTuning extends HandlerSettings {
  /** The size of the pool for indexing and upkeep. */
  readonly connections?: number;
  /** How many backfills this process runs at once, and how many large index builds beside them. */
  readonly backfills?: number;
  readonly sliceBytes?: number;
  /** How long a dead worker's job stays claimed. */
  readonly jobLockMs?: number;
  /** How many blocks behind the head the archive keeps. Default: all. */
  readonly archiveBlocks?: number;
}

export interface WorkerOptions extends QueueBackend, WorkerTuning, Pick<EngineOptions, "nodes"> {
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
const SHARED_TURN_CONNECTIONS = 2;
/** A turn that meets a locked table soon gives up its place. */
const INDEXING_LOCK_WAIT_MS = 250;
/** Longer than `deadlock_timeout`, after which autovacuum gives way. */
const JOB_LOCK_WAIT_MS = 2000;
/** For pruning. A large build borrows those of the switches, which use the registry's pool. */
const SPARE_JOB_CONNECTIONS = 1;
const JOB_GRACE_MS = 1000;
const REPORT_MS = 10_000;

/** Runs jobs, and does the upkeep while it is the leader. The database must have been migrated. */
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
  const database = openDatabase(url, connections, INDEXING_LOCK_WAIT_MS);
  const { sql } = database;
  const places = jobPlaces(backfills);
  const jobConnections = Object.values(places).reduce((sum, count) => sum + count, SPARE_JOB_CONNECTIONS);
  const jobDatabase = openDatabase(url, jobConnections, JOB_LOCK_WAIT_MS);
  const stopping = new AbortController();
  const metrics = createWorkerMetrics();
  const warn =
    (part: string, message: string) =>
    (err: unknown, deployment?: number): void => {
      metrics.errors.inc({ part });
      logger.warn({ err, deployment }, message);
    };

  const sharedTurns = Array.from({ length: SHARED_TURN_CONNECTIONS }, () =>
    openDatabase(url, 1, INDEXING_LOCK_WAIT_MS),
  );
  const engine = createEngine({
    sql,
    commitPools: sharedTurns.map((each) => each.sql),
    sliceBytes,
    nodes: options.nodes,
    handlers: options,
    onError: warn("indexing", "indexing failed, and will be retried"),
  });
  const onJobError = warn("jobs", "a job failed, and will be retried");
  let schedule: IndexingJobs["schedule"] | undefined;
  const lifeCycle = startLifeCycleJobs({
    sql,
    places,
    run: createJobRunner({
      database: jobDatabase,
      indexingSql: sql,
      loadIndexer: engine.loadIndexer,
      onError: onJobError,
    }),
    onDone: ({ deployment: { chain } }) => chain !== null && schedule?.(chain),
    onError: onJobError,
    signal: stopping.signal,
  });
  const jobs = await openIndexingJobs({
    sql,
    engine,
    backend: { databaseUrl: url, redisUrl, lockMs: jobLockMs, onError: warn("queue", "the job queue had an error") },
    concurrency: { tip: TIP_CONCURRENCY, backfill: backfills },
    turns: metrics.turns,
    onProgress: lifeCycle.wake,
    onError: warn("scheduling", "scheduling failed, and will be retried"),
  });

  schedule = jobs.schedule;

  const onError = warn("upkeep", "upkeep failed, and will be retried");
  const report = (): Promise<void> =>
    reportWorker(sql, `${hostname()} ${process.pid}`, process.memoryUsage.rss()).catch(onError);
  const reporting = setInterval(report, REPORT_MS);
  void report();
  const upkeep = runAsLeader({
    url,
    lock: "upkeep",
    signal: stopping.signal,
    work: (signal) =>
      keepUp(
        {
          sql,
          jobSql: jobDatabase.sql,
          quotas,
          archiveBlocks,
          heartbeat: jobs.heartbeat,
          schedule: jobs.schedule,
          onError,
        },
        signal,
      ),
    onError: warn("leadership", "could not join the election for upkeep"),
  });

  return {
    schedule: jobs.schedule,
    countError: (part) => metrics.errors.inc({ part }),
    metrics: metrics.read,
    async stop(): Promise<void> {
      stopping.abort();
      clearInterval(reporting);
      await upkeep;
      await jobs.close();
      await engine.close();
      // A build may have hours to go. It is cut off, and done again by the next worker.
      await Promise.race([lifeCycle.done, sleep(JOB_GRACE_MS, undefined, { ref: false })]);
      await Promise.all([database, jobDatabase, ...sharedTurns].map((each) => each.close()));
    },
  };
}
