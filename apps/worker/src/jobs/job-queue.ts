import { createPostgresBackend, createRedisBackend, Queue, Worker } from "bullmq";
import { Redis } from "ioredis";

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
  /** A subject has at most one job running and one waiting, which joins the back of the line. */
  add(subject: string): Promise<void>;
  /** Whether any job is waiting for a worker. */
  hasWaiting(): Promise<boolean>;
  close(): Promise<void>;
}

/** BullMQ would otherwise rest for 15 s after a lost connection. */
const RECONNECT_MS = 500;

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
  const redis = redisUrl ? new Redis(redisUrl, { maxRetriesPerRequest: null }).on("error", onError) : undefined;

  function connect() {
    if (redis) {
      // Services with different databases can share a Redis.
      const shared = { connection: redis, prefix: `forc-index${new URL(databaseUrl).pathname}` };
      return [
        new Queue(name, shared, createRedisBackend),
        new Worker(name, processor, { ...shared, ...working }, createRedisBackend),
      ] as const;
    }
    // A job that a crash loses is added again, so none is worth waiting for the disk.
    const settings = "-c synchronous_commit=off";
    const connection = {
      connectionString: databaseUrl,
      options: settings,
      schema: "forc_index_queue",
      migrate: true,
      max: 2,
    };
    return [
      new Queue(name, { connection }, createPostgresBackend),
      new Worker(name, processor, { connection, ...working }, createPostgresBackend),
    ] as const;
  }

  const [queue, worker] = connect();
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
      await worker.close();
      await queue.close();
      redis?.disconnect();
    },
  };
}
