import { setTimeout as sleep } from "node:timers/promises";
import { connectNodePostgres, readConnectionString } from "@forc-index/postgres";
import { createPostgresBackend, createRedisBackend, Queue, Worker } from "bullmq";
import { connectToRedis } from "./reach-redis.ts";

export interface QueueBackend {
  readonly databaseUrl: string;
  /** Without it, the queue lives in Postgres. */
  readonly redisUrl?: string;
}

export interface JobQueueOptions extends QueueBackend {
  readonly name: string;
  readonly concurrency: number;
  /** How long a dead worker's job stays claimed. */
  readonly lockMs: number;
  readonly run: (subject: string) => Promise<void>;
  readonly onError: (error: unknown) => void;
}

/** A job only says "look at this now", so one that is lost or doubled does no harm. */
export interface JobQueue {
  /** A subject has at most one job running and one waiting, which joins the back of the queue. */
  add(subject: string): Promise<void>;
  /** Whether any job is waiting for a worker. */
  hasWaiting(): Promise<boolean>;
  /** Waits for the jobs under way, but for no more than 10 s. */
  close(): Promise<void>;
}

/** BullMQ would otherwise rest for 15 s after a lost connection. */
const RECONNECT_MS = 500;
/** BullMQ would wait without end for a stuck job, or for a server that does not answer. */
const CLOSE_MS = 10_000;
const SCHEMA = "forc_index_queue";

interface JobData {
  readonly subject: string;
}

export async function openJobQueue(options: JobQueueOptions): Promise<JobQueue> {
  const { name, databaseUrl, redisUrl, concurrency, lockMs, run, onError } = options;
  const processor = ({ data }: { data: JobData }): Promise<void> => run(data.subject).catch(onError);
  const working = {
    concurrency,
    lockDuration: lockMs,
    stalledInterval: lockMs / 2,
    maxStalledCount: 1_000_000,
    runRetryDelay: RECONNECT_MS,
  };

  async function openInRedis(url: string) {
    const redis = await connectToRedis(url);
    redis.on("error", onError);
    // Services with different databases can share a Redis. The braces keep a queue's keys on one node of a cluster.
    const shared = { connection: redis, prefix: `forc-index/{${readConnectionString(databaseUrl).database}}` };
    return {
      queue: new Queue(name, shared, createRedisBackend),
      worker: new Worker(name, processor, { ...shared, ...working }, createRedisBackend),
      disconnect: (): void => redis.disconnect(),
    };
  }

  function openInPostgres() {
    // A job that a crash loses is added again, so none is worth waiting for the disk.
    const { config, destroy } = connectNodePostgres(databaseUrl, { synchronous_commit: "off", search_path: SCHEMA });
    const connection = { ...config, schema: SCHEMA, migrate: true, max: 2 };
    return {
      queue: new Queue(name, { connection }, createPostgresBackend),
      worker: new Worker(name, processor, { connection, ...working }, createPostgresBackend),
      disconnect: destroy,
    };
  }

  const { queue, worker, disconnect } = redisUrl ? await openInRedis(redisUrl) : openInPostgres();
  queue.on("error", onError);
  worker.on("error", onError);
  await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
  return {
    async add(subject: string): Promise<void> {
      const deduplication = { id: subject, keepLastIfActive: true };
      await queue.add(name, { subject }, { deduplication, removeOnComplete: true, removeOnFail: true });
    },
    hasWaiting: async () => (await queue.getWaitingCount()) > 0,
    async close(): Promise<void> {
      const closed = worker.close().then(() => queue.close());
      await Promise.race([closed, sleep(CLOSE_MS, undefined, { ref: false })]).finally(disconnect);
    },
  };
}
