import type { HttpLimits } from "../http/post-json.ts";

export interface NodeSettings extends HttpLimits {
  /** The longest silence on a question about the tip or one block's id. It is never above `timeoutMs`. */
  readonly headTimeoutMs: number;
  /** How long `head` waits for the other URLs once one has answered. */
  readonly headGraceMs: number;
  /** A page that takes longer makes the next ones smaller and fewer. */
  readonly slowReplyMs: number;
  /** The wait after a failure, which doubles with each further one up to `maxBackoffMs`. */
  readonly minBackoffMs: number;
  readonly maxBackoffMs: number;
  readonly maxRetryAfterMs: number;
  /** After this long a URL's failures are forgotten, so that the first URL gets its turn again. */
  readonly forgiveAfterMs: number;
  readonly maxPageBlocks: number;
  /** Pages of full blocks are cut to about this size. */
  readonly targetPageBytes: number;
  /** Requests at a time to one URL. */
  readonly maxConcurrency: number;
  /** The reply bytes that one read holds beyond the page that is due. */
  readonly readAheadBytes: number;
}

const MIB = 1024 * 1024;

const DEFAULTS: NodeSettings = {
  // Just over fuel-core's own limit, so that its explanation arrives first.
  timeoutMs: 35_000,
  replyTimeoutMs: 300_000,
  maxReplyBytes: 256 * MIB,
  headTimeoutMs: 10_000,
  headGraceMs: 1000,
  slowReplyMs: 10_000,
  minBackoffMs: 250,
  maxBackoffMs: 15_000,
  maxRetryAfterMs: 300_000,
  forgiveAfterMs: 300_000,
  // The most that fuel-core's default complexity limit allows.
  maxPageBlocks: 11,
  targetPageBytes: 4 * MIB,
  maxConcurrency: 12,
  readAheadBytes: 32 * MIB,
};

export function nodeSettings(given: Partial<NodeSettings> = {}): NodeSettings {
  const settings = { ...DEFAULTS, ...Object.fromEntries(Object.entries(given).filter(([, set]) => set !== undefined)) };
  return { ...settings, headTimeoutMs: Math.min(settings.headTimeoutMs, settings.timeoutMs) };
}

/** Spread by chance, so that requests which failed together do not return together. */
export function backoffMs(failures: number, { minBackoffMs, maxBackoffMs }: NodeSettings): number {
  return Math.min(maxBackoffMs, minBackoffMs * 2 ** Math.min(failures - 1, 30)) * (0.75 + Math.random() / 4);
}
