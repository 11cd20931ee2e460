import { describeError, UserError } from "@forc-index/errors";
import { Redis } from "ioredis";

const TIMEOUT_MS = 5000;

/** The queue's own client waits for Redis without end, which is right once running and hides a wrong URL at the start. */
export async function reachRedis(url: string): Promise<void> {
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
    await redis.ping();
  } catch (error) {
    throw new UserError(
      `Cannot reach Redis at ${new URL(url).host}: ${describeError(cause ?? error).replace(/\.$/, "")}.`,
      "Check REDIS_URL, and that Redis is running.",
    );
  } finally {
    redis.disconnect();
  }
}
