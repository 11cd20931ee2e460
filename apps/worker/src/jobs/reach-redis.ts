import { describeError, UserError } from "@forc-index/errors";
import { Cluster, Redis } from "ioredis";

const TIMEOUT_MS = 5000;

/** The queue's own client waits for Redis without end, which is right once running and hides a wrong URL at the start. */
export async function reachRedis(url: string): Promise<{ isCluster: boolean }> {
  const { host } = new URL(url);
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: null,
    connectTimeout: TIMEOUT_MS,
    commandTimeout: TIMEOUT_MS,
  });
  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  try {
    await redis.connect();
    const info = await redis.info();
    const isCluster = /^cluster_enabled:1/m.test(info);
    if (isCluster && redis.options.db) {
      throw new UserError(`Redis at ${host} is a cluster, which has only database 0.`, "Leave REDIS_URL's path out.");
    }
    if (isCluster && !(await redis.cluster("INFO")).includes("cluster_state:ok")) {
      throw new UserError(`The Redis cluster at ${host} is down.`, "Check it with `redis-cli --cluster check`.");
    }
    if (!isCluster && /^role:slave/m.test(info)) {
      throw new UserError(`Redis at ${host} is a replica.`, "Point REDIS_URL at the primary.");
    }
    // The client only reports a database that it could not select, and goes on in database 0.
    if (cause) throw cause;
    return { isCluster };
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot reach Redis at ${host}: ${describeError(cause ?? error).replace(/\.$/, "")}.`,
      "Check REDIS_URL, and that Redis is running.",
    );
  } finally {
    redis.disconnect();
  }
}

/** A client for the queue. If the URL names a node of a cluster, it finds the others. */
export async function connectToRedis(url: string): Promise<Redis | Cluster> {
  const { isCluster } = await reachRedis(url);
  const redis = new Redis(url, { maxRetriesPerRequest: null, lazyConnect: isCluster });
  if (!isCluster) return redis;
  const { host, port, username, password, tls, family } = redis.options;
  return new Cluster([{ host, port }], {
    redisOptions: { username, password, tls, family, maxRetriesPerRequest: null },
    // A certificate is for the node's name, not its address.
    dnsLookup: (name, found) => found(null, name),
  });
}
