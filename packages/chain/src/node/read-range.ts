import { setMaxListeners } from "node:events";
import type { Block } from "../block.ts";
import { type BlockRange, DifferentChainError, type ReadOptions } from "../block-source.ts";
import { SourceFailure } from "../source-failure.ts";
import type { Endpoint } from "./endpoint.ts";
import { fetchPage } from "./fetch-page.ts";
import { backoffMs, type NodeSettings } from "./node-settings.ts";
import type { ReceiptFields } from "./receipt-fields.ts";

/** What the reads of one source share. */
export interface NodePool {
  readonly endpoints: readonly Endpoint[];
  readonly settings: NodeSettings;
  readonly receiptFields: ReceiptFields;
  /** Each read's way to hear that a request has ended, and so that it may start one. */
  readonly reads: Set<() => void>;
}

/** A run of heights that is waiting, being fetched, or fetched. */
interface Page {
  readonly from: number;
  to: number;
  running?: boolean;
  blocks?: Block[];
  /** Of its reply so far. */
  bytes: number;
  /** The URL of each failed attempt. */
  readonly failedOn: Endpoint[];
  retryAt: number;
  cause?: string;
  /** Set while its reply is left unread for want of room. */
  resume?: () => void;
}

const MAX_PAGES_AHEAD = 256;

const newPage = (from: number, to: number): Page => ({ from, to, bytes: 0, failedOn: [], retryAt: 0 });

/** Fetches a range as pages in parallel, and yields them in order. */
export async function* readRange(
  { endpoints, settings, receiptFields, reads }: NodePool,
  range: BlockRange,
  { anchor, signal, onTrouble }: ReadOptions,
): AsyncGenerator<readonly Block[]> {
  /** They cover what is left of the range. The first is due, and no limit holds it back. */
  const pages = range.from <= range.to ? [newPage(range.from, range.to)] : [];
  const contradictions = new Map<Endpoint, string>();
  const ended = new AbortController();
  setMaxListeners(0, ended.signal);
  let [running, heldBytes, bytesPerBlock] = [0, 0, 0];
  let trouble: string | null = null;
  let timer: NodeJS.Timeout | undefined;
  let wake = (): void => {};

  function choose(page: Page, now: number): Endpoint | undefined {
    const failuresOn = (endpoint: Endpoint): number => page.failedOn.filter((each) => each === endpoint).length;
    return endpoints
      .filter((endpoint) => endpoint.restUntil <= now)
      .sort((a, b) => failuresOn(a) - failuresOn(b) || a.failures - b.failures)[0];
  }

  function startRequests(): void {
    clearTimeout(timer);
    if (ended.signal.aborted) return;
    const now = performance.now();
    let nextAt = Number.POSITIVE_INFINITY;
    for (let place = 0, page = pages[0]; page && place < MAX_PAGES_AHEAD; page = pages[++place]) {
      if (place === 0 || heldBytes < settings.readAheadBytes) page.resume?.();
      if (page.running || page.blocks) continue;
      const endpoint = page.retryAt <= now ? choose(page, now) : undefined;
      if (!endpoint) {
        const soonest = endpoints.reduce((a, b) => (b.restUntil < a.restUntil ? b : a));
        if (place === 0 && soonest.restUntil > now) page.cause ??= soonest.cause;
        nextAt = Math.min(nextAt, Math.max(page.retryAt, soonest.restUntil));
        continue;
      }
      const fitting = Math.max(1, Math.floor(settings.targetPageBytes / bytesPerBlock));
      const size = Math.min(page.to - page.from + 1, endpoint.pageBlocks.value, fitting);
      const limit = endpoint.failures > 0 ? 1 : endpoint.concurrency.value;
      const hasTurn = endpoint.running < limit || running < Math.floor(limit / reads.size);
      const hasRoom = heldBytes + (running + 1) * size * bytesPerBlock < settings.readAheadBytes;
      if (place > 0 && !(hasTurn && hasRoom)) continue;
      cut(page, size);
      request(page, endpoint).catch((error) => ended.abort(error));
    }
    if (Number.isFinite(nextAt)) timer = setTimeout(startRequests, Math.ceil(nextAt - now));
    wake();
  }

  /** Leaves the page `size` blocks, and puts the rest next in line. */
  function cut(page: Page, size: number): void {
    const rest = page.from + size;
    if (rest > page.to) return;
    pages.splice(pages.indexOf(page) + 1, 0, newPage(rest, page.to));
    page.to = rest - 1;
  }

  async function request(page: Page, endpoint: Endpoint): Promise<void> {
    const startedAt = performance.now();
    const size = page.to - page.from + 1;
    const concurrency = endpoint.concurrency.value;
    let waited = false;
    const onBytes = (bytes: number): Promise<void> | undefined => {
      page.bytes += bytes;
      heldBytes += bytes;
      if (heldBytes <= settings.readAheadBytes || page === pages[0] || ended.signal.aborted) return undefined;
      waited = true;
      return new Promise((resolve) => {
        page.resume = resolve;
      });
    };
    const ease = (): void => {
      endpoint.pageBlocks.lower(size);
      endpoint.concurrency.lower(concurrency);
    };

    page.running = true;
    running++;
    endpoint.running++;
    try {
      page.blocks = await fetchPage(page, {
        client: endpoint.client,
        anchor,
        receiptFields,
        signal: ended.signal,
        onBytes,
      });
      cut(page, page.blocks.length);
      bytesPerBlock = Math.max(page.bytes / page.blocks.length, bytesPerBlock / 2);
      contradictions.delete(endpoint);
      endpoint.succeeded();
      if (!waited && performance.now() - startedAt > settings.slowReplyMs) return ease();
      endpoint.pageBlocks.raise(size);
      endpoint.concurrency.raise(concurrency);
    } catch (error) {
      if (!(error instanceof SourceFailure)) throw error;
      heldBytes -= page.bytes;
      page.bytes = 0;
      if (error.kind === "too-large" && size > 1) return endpoint.pageBlocks.lower(size);
      if (error.kind === "timed-out") ease();
      if (error.kind === "rate-limited") endpoint.concurrency.lower(concurrency);
      endpoint.failed(error, startedAt);
      page.cause = endpoint.cause;
      page.failedOn.push(endpoint);
      // Every URL gets a try before the page waits.
      const rounds = page.failedOn.length / endpoints.length;
      if (Number.isInteger(rounds)) page.retryAt = performance.now() + backoffMs(rounds, settings);

      if (error.kind === "different-chain") contradictions.set(endpoint, endpoint.cause);
      else contradictions.delete(endpoint);
      if (contradictions.size === endpoints.length) {
        ended.abort(new DifferentChainError([...contradictions.values()].join(" ")));
      }
    } finally {
      page.running = false;
      running--;
      endpoint.running--;
      for (const read of reads) read();
    }
  }

  const abort = (): void => ended.abort(signal.reason);
  signal.throwIfAborted();
  signal.addEventListener("abort", abort);
  ended.signal.addEventListener("abort", () => {
    clearTimeout(timer);
    reads.delete(startRequests);
    signal.removeEventListener("abort", abort);
    for (const page of pages) page.resume?.();
    wake();
  });
  reads.add(startRequests);
  try {
    startRequests();
    for (let due = pages[0]; due; due = pages[0]) {
      ended.signal.throwIfAborted();
      const cause: string | null = due.blocks ? null : (due.cause ?? trouble);
      if (cause !== trouble) onTrouble?.(cause);
      trouble = cause;
      if (due.blocks) {
        pages.shift();
        heldBytes -= due.bytes;
        startRequests();
        yield due.blocks;
      } else if (!ended.signal.aborted) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
  } finally {
    ended.abort();
  }
}
