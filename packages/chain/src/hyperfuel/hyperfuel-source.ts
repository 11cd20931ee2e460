import { isDeepStrictEqual } from "node:util";
import { UserError } from "@forc-index/errors";
import type { Block } from "../block.ts";
import type { BlockRange, BlockSource, ReadOptions } from "../block-source.ts";
import { createJsonPoster } from "../http/post-json.ts";
import { parseServiceUrl } from "../http/service-url.ts";
import { backoffMs, type NodeSettings, nodeSettings } from "../node/node-settings.ts";
import { SourceFailure } from "../source-failure.ts";
import { pageQuery, parseExactly, parsePage } from "./hyperfuel-page.ts";

export interface HyperFuelOptions
  extends Partial<Pick<NodeSettings, "timeoutMs" | "minBackoffMs" | "maxBackoffMs" | "maxRetryAfterMs">> {
  readonly url: string;
  readonly token?: string;
  /** Has the last word: on the tip, on anchors, and on every block that HyperFuel cannot give. */
  readonly node: BlockSource;
  /** Told why history is coming from the node for now. Indexing goes on, only slower. */
  readonly onFallback?: (cause: string) => void;
  /** Shorter ranges, such as the tip's, go straight to the node. */
  readonly minRangeBlocks?: number;
}

const MIN_RANGE_BLOCKS = 100;
/** Read from the node before HyperFuel is considered again. */
const FALLBACK_BLOCKS = 500;
const DISTRUST_MS = 600_000;
/** Blocks of one page that are read from the node one by one. Beyond that, its own paging is faster. */
const MAX_NODE_BLOCKS_PER_PAGE = 200;
const NODE_READS_AT_ONCE = 4;

/** History from Envio's HyperFuel, checked against the node. @throws UserError when the URL or token is not valid. */
export function createHyperFuelSource(options: HyperFuelOptions): BlockSource {
  const { url, token, node, onFallback, minRangeBlocks = MIN_RANGE_BLOCKS, ...given } = options;
  const settings = nodeSettings(given);
  if (/[^!-~]/.test(token?.trim() ?? "")) {
    throw new UserError("The HyperFuel token holds a space or a character that is not ASCII.", "Copy the token again.");
  }
  const service = parseServiceUrl(url, "HyperFuel", token?.trim());
  service.url.pathname = `${service.url.pathname.replace(/(\/query)?\/*$/, "")}/query`;
  const post = createJsonPoster(service, settings, parseExactly);
  /** Kinds of receipt that HyperFuel has been seen to give just as the node does. */
  const confirmed = new Set<string>();
  let failures = 0;
  let restUntil = 0;

  async function fromNode(height: number, read: ReadOptions): Promise<Block> {
    for await (const [block] of node.blocks({ from: height, to: height }, read)) if (block) return block;
    throw new Error(`The node gave no block ${height}.`);
  }

  /** The last block's id vouches for the chain before it, and the first of each kind of receipt for our reading. */
  async function checkPage(page: (Block | null)[], from: number, read: ReadOptions): Promise<Block[]> {
    const last = page.findLastIndex((block) => block !== null);
    const seen = new Set(confirmed);
    const places = [...page.keys()].filter((place) => {
      const block = page[place];
      const known = seen.size;
      for (const kind of block ? receiptKinds(block) : []) seen.add(kind);
      return !block || place === last || seen.size > known;
    });
    if (places.length > MAX_NODE_BLOCKS_PER_PAGE) {
      throw new SourceFailure("bad-reply", `gave too little to settle ${places.length} of ${page.length} blocks`);
    }
    for (let next = 0; next < places.length; next += NODE_READS_AT_ONCE) {
      const batch = places.slice(next, next + NODE_READS_AT_ONCE);
      for (const block of await Promise.all(batch.map((place) => fromNode(from + place, read)))) {
        const theirs = page[block.height - from];
        if (theirs && !isDeepStrictEqual(theirs, block)) {
          const what = theirs.id === block.id ? "disagrees with the node" : "is on another chain than the node";
          throw new SourceFailure("different-chain", `${what} at block ${block.height}`);
        }
        page[block.height - from] = block;
      }
    }
    for (const kind of seen) confirmed.add(kind);
    return page.filter((block) => block !== null);
  }

  /** The range's first blocks, or none when the node must serve them. */
  async function readPage(range: BlockRange, read: ReadOptions): Promise<Block[]> {
    if (range.to - range.from + 1 < minRangeBlocks || performance.now() < restUntil) return [];
    try {
      const page = parsePage(await post(pageQuery(range), { signal: read.signal }), range);
      const blocks = await checkPage(page, range.from, read);
      failures = 0;
      return blocks;
    } catch (error) {
      if (!(error instanceof SourceFailure)) throw error;
      const askedMs = Math.min(error.retryAfterMs ?? 0, settings.maxRetryAfterMs);
      const restMs = error.kind === "different-chain" ? DISTRUST_MS : backoffMs(++failures, settings);
      restUntil = Math.max(restUntil, performance.now() + Math.max(askedMs, restMs));
      onFallback?.(`HyperFuel at ${service.origin} ${error.message}. History comes from the node meanwhile.`);
      return [];
    }
  }

  async function* blocks({ from, to }: BlockRange, read: ReadOptions): AsyncGenerator<readonly Block[]> {
    const ended = new AbortController();
    const abort = (): void => ended.abort(read.signal.reason);
    read.signal.throwIfAborted();
    read.signal.addEventListener("abort", abort);
    const start = (height: number): Promise<Block[]> => {
      const page = readPage({ from: height, to }, { ...read, signal: ended.signal });
      // It is awaited later, or never if the reader stops.
      page.catch(() => {});
      return page;
    };
    try {
      for (let height = from, next = start(from); height <= to; ) {
        const page = await next;
        ended.signal.throwIfAborted();
        const last = page.at(-1)?.height ?? Math.min(to, height + FALLBACK_BLOCKS - 1);
        if (page.length === 0) yield* node.blocks({ from: height, to: last }, read);
        height = last + 1;
        if (height <= to) next = start(height);
        if (page.length > 0) yield page;
      }
    } finally {
      read.signal.removeEventListener("abort", abort);
      ended.abort();
    }
  }

  return {
    head: (anchors, signal) => node.head(anchors, signal),
    blockId: (height, anchor, signal) => node.blockId(height, anchor, signal),
    blocks,
  };
}

function receiptKinds(block: Block): string[] {
  return block.transactions.flatMap(({ receipts }) =>
    receipts.map((receipt) => (receipt.type === "CALL" && receipt.functionName ? "named CALL" : receipt.type)),
  );
}
