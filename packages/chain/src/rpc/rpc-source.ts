import { setMaxListeners } from "node:events";
import type { Block } from "../block.ts";
import type { Anchored, BlockRange, BlockSource, ReadOptions } from "../block-source.ts";
import type { ChainParameters } from "../node/node-lookups.ts";
import { type NodeSettings, nodeSettings } from "../node/node-settings.ts";
import type { NodeSource } from "../node/node-source.ts";
import { isSameTransaction, Sampler } from "../receipts/sampling.ts";
import { SourceFailure } from "../source-failure.ts";
import { SourceRest } from "../source-rest.ts";
import { blockBytes } from "./block-bytes.ts";
import { convertBlock, type DraftBlock } from "./convert-block.ts";
import type { ResponseMessage } from "./messages.ts";
import { createRpcClient } from "./rpc-client.ts";
import { parseRpcUrl } from "./rpc-url.ts";

export interface RpcOptions extends Partial<NodeSettings> {
  readonly url: string;
  /** Has the last word: on the tip, on anchors, and on all that the aggregator does not give. */
  readonly node: NodeSource;
  /** Told why blocks are coming from GraphQL for now. Indexing goes on, only slower. */
  readonly onFallback?: (cause: string) => void;
}

/** A page is checked with one question to the node. Larger ones would outlive the collector's young generation. */
const PAGE_BYTES = 512 * 1024;
const MAX_PAGE_BLOCKS = 1000;
/** What a block that has to be downloaded counts for, so that 16 are fetched at once. */
const REMOTE_BYTES = PAGE_BYTES / 16;
/** Pages that are being checked while the next is decoded. */
const PAGES_AHEAD = 2;
/** Read from GraphQL before the aggregator is considered again. */
const FALLBACK_BLOCKS = 500;
/** Within this many blocks of the node, an aggregator is just a moment behind. */
const USUAL_LAG_BLOCKS = 100;
const PARAMETERS_MS = 10_000;

/** Blocks from the node's gRPC block aggregator, checked against its GraphQL API. @throws UserError for a bad URL. */
export function createRpcSource({ url, node, onFallback, ...given }: RpcOptions): BlockSource {
  const settings = nodeSettings(given);
  const service = parseRpcUrl(url);
  const client = createRpcClient(service, settings);
  const rest = new SourceRest(settings);
  const sampler = new Sampler();
  let executorVersion = -1;
  let synced = -1;
  let isBehind = false;
  let known: { readonly parameters: ChainParameters; readonly until: number } | undefined;

  async function parametersOf(anchored: Anchored): Promise<ChainParameters> {
    if (!known || performance.now() > known.until) {
      known = { parameters: await node.parameters(anchored), until: performance.now() + PARAMETERS_MS };
    }
    return known.parameters;
  }

  /** The last block's id vouches for the chain before it, and the first transaction of each kind for our reading. */
  async function checkPage(drafts: readonly DraftBlock[], anchored: Anchored): Promise<Block[]> {
    const asked = drafts.flatMap((draft) => {
      if (draft.executorVersion !== executorVersion) sampler.forget();
      executorVersion = draft.executorVersion;
      return draft.transactions.flatMap((ours, place) =>
        ours.receipts.length === 0 || sampler.isNew(ours, draft.shapes[place] as number)
          ? [{ ...ours, draft, place }]
          : [],
      );
    });
    const { anchor } = anchored;
    const last = drafts.at(-1) as DraftBlock;
    const [[listed], found] = await Promise.all([
      last.height === anchor.height ? [anchor] : node.listBlocks([last.height], anchored),
      node.transactions(asked, anchored),
    ]);
    if (listed?.id !== last.id) {
      // If it is the node that was reset, its own reads will say so, and the new chain's blocks are fine.
      throw new SourceFailure("bad-reply", `has another block ${last.height} than the node`);
    }
    for (const [at, { draft, place, ...ours }] of asked.entries()) {
      const theirs = found[at];
      if (!theirs || (ours.receipts.length > 0 && !isSameTransaction(ours, theirs))) {
        throw new SourceFailure("different-chain", `disagrees with the node about block ${draft.height}`);
      }
      draft.transactions[place] = theirs;
    }
    return drafts.map(({ height, id, time, transactions }) => ({ height, id, time, transactions }));
  }

  async function* readResponses(range: BlockRange, signal: AbortSignal): AsyncGenerator<ResponseMessage[]> {
    let [page, bytes, next] = [[] as ResponseMessage[], 0, range.from];
    for await (const response of client.range(range, signal)) {
      if (response.height !== next || next > range.to) throw new SourceFailure("bad-reply", `left block ${next} out`);
      next++;
      page.push(response);
      bytes += response.remote ? REMOTE_BYTES : response.bytes.length + response.literal.length;
      if (bytes < PAGE_BYTES && page.length < MAX_PAGE_BLOCKS) continue;
      yield page;
      [page, bytes] = [[], 0];
    }
    if (page.length > 0) yield page;
  }

  /** The range's first blocks. @throws whatever ended it early. */
  async function* readPages({ from, to }: BlockRange, anchored: Anchored): AsyncGenerator<readonly Block[]> {
    if (synced < to) synced = await client.syncedHeight(anchored.signal);
    isBehind = synced < from && anchored.anchor.height - synced > USUAL_LAG_BLOCKS;
    if (synced < from) return;
    const parameters = await parametersOf(anchored);
    const checking: Promise<Block[]>[] = [];
    for await (const responses of readResponses({ from, to: Math.min(to, synced) }, anchored.signal)) {
      const bytes = await Promise.all(responses.map((response) => blockBytes(response, settings, anchored.signal)));
      const drafts = responses.map(({ height }, place) => convertBlock(bytes[place] as Uint8Array, height, parameters));
      const checked = sampler.track(checkPage(drafts, anchored));
      // It is awaited later, or never if the reader stops.
      checked.catch(() => {});
      if (checking.push(checked) > PAGES_AHEAD) yield await (checking.shift() as Promise<Block[]>);
    }
    for (const checked of checking) yield await checked;
  }

  async function* readWhileItWorks(range: BlockRange, { anchor, signal }: Anchored): AsyncGenerator<readonly Block[]> {
    const ended = new AbortController();
    const abort = (): void => ended.abort(signal.reason);
    setMaxListeners(0, ended.signal);
    signal.throwIfAborted();
    signal.addEventListener("abort", abort);
    try {
      yield* readPages(range, { anchor, signal: ended.signal });
      rest.succeeded();
    } catch (error) {
      signal.throwIfAborted();
      [synced, known] = [-1, undefined];
      // Any other failure is the node's, and its own reads retry and report that.
      if (!(error instanceof SourceFailure)) return;
      rest.failed(error);
      onFallback?.(
        `The gRPC block aggregator at ${service.origin} ${error.message}. Blocks come from GraphQL meanwhile.`,
      );
    } finally {
      signal.removeEventListener("abort", abort);
      ended.abort();
    }
  }

  async function* blocks({ from, to }: BlockRange, read: ReadOptions): AsyncGenerator<readonly Block[]> {
    let next = from;
    while (next <= to) {
      for await (const page of rest.leftMs > 0 ? [] : readWhileItWorks({ from: next, to }, read)) {
        next += page.length;
        yield page;
      }
      const last = Math.min(to, next + FALLBACK_BLOCKS - 1);
      if (next <= last) yield* node.blocks({ from: next, to: last }, read);
      next = last + 1;
    }
  }

  return {
    ...node,
    blocks,
    protocol: () => (rest.isFailing || isBehind ? "GraphQL" : "gRPC"),
    watch: (onBlock, signal) => void client.subscribe(onBlock, signal),
  };
}
