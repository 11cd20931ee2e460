import type { SourceFailure } from "../source-failure.ts";
import { type AdaptiveLimit, createAdaptiveLimit } from "./adaptive-limit.ts";
import { createNodeClient, type NodeClient } from "./node-client.ts";
import { backoffMs, type NodeSettings } from "./node-settings.ts";

/** One URL, and what its replies have taught us. Every read shares it. Times are `performance.now()`. */
export interface Endpoint {
  readonly client: NodeClient;
  readonly pageBlocks: AdaptiveLimit;
  readonly concurrency: AdaptiveLimit;
  /** Page requests under way. */
  running: number;
  /** Failures in a row. */
  readonly failures: number;
  /** The last failure, as a sentence. */
  readonly cause: string;
  /** No page is asked of it before this. */
  readonly restUntil: number;
  /** It asked, with Retry-After, for no request of any kind before this. */
  readonly closedUntil: number;
  succeeded(): void;
  failed(failure: SourceFailure, startedAt: number): void;
}

const INITIAL_CONCURRENCY = 4;

export function createEndpoint(url: string, settings: NodeSettings): Endpoint {
  let failures = 0;
  let failedAt = Number.NEGATIVE_INFINITY;
  const endpoint = {
    client: createNodeClient(url, settings),
    pageBlocks: createAdaptiveLimit(settings.maxPageBlocks, settings.maxPageBlocks),
    concurrency: createAdaptiveLimit(INITIAL_CONCURRENCY, settings.maxConcurrency),
    running: 0,
    cause: "",
    restUntil: 0,
    closedUntil: 0,
    get failures(): number {
      return performance.now() - failedAt > settings.forgiveAfterMs ? 0 : failures;
    },
    succeeded(): void {
      failures = 0;
    },
    failed(failure: SourceFailure, startedAt: number): void {
      const now = performance.now();
      // Requests that were under way together count as one failure.
      failures = Math.max(1, endpoint.failures + (startedAt >= failedAt ? 1 : 0));
      failedAt = now;
      endpoint.cause = endpoint.client.explain(failure);
      const retryAfterMs = Math.min(failure.retryAfterMs ?? 0, settings.maxRetryAfterMs);
      endpoint.closedUntil = Math.max(endpoint.closedUntil, now + retryAfterMs);
      // Other failures may be one page's own, and must not hold up the rest.
      const rests = failure.kind === "unavailable" || failure.kind === "rate-limited";
      const restMs = rests ? backoffMs(failures, settings) : 0;
      endpoint.restUntil = Math.max(endpoint.restUntil, endpoint.closedUntil, now + restMs);
    },
  };
  return endpoint;
}
