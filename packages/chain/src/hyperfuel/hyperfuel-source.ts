import { setMaxListeners } from "node:events";
import { UserError } from "@forc-index/errors";
import type { Block, Transaction } from "../block.ts";
import type { Anchored, BlockRange } from "../block-source.ts";
import { createJsonPoster } from "../http/post-json.ts";
import { parseServiceUrl } from "../http/service-url.ts";
import type { NodeLookups } from "../node/node-lookups.ts";
import { type NodeSettings, nodeSettings } from "../node/node-settings.ts";
import { Sampler } from "../receipts/sampling.ts";
import { SourceFailure } from "../source-failure.ts";
import { SourceRest } from "../source-rest.ts";
import { type HyperFuelPage, parseExactly, parsePage } from "./hyperfuel-page.ts";
import { type HyperFuelQuery, headerQuery, inputsQuery, pageQuery } from "./hyperfuel-query.ts";
import { settlePage } from "./settle-page.ts";

export interface HyperFuelOptions
  extends Partial<Pick<NodeSettings, "timeoutMs" | "minBackoffMs" | "maxBackoffMs" | "maxRetryAfterMs">> {
  readonly url: string;
  readonly token?: string;
  /** Has the last word: on the chain, and on all that HyperFuel does not give. */
  readonly node: NodeLookups;
  /** Told why HyperFuel is not being asked for now. */
  readonly onProblem?: (cause: string) => void;
}

/** Envio's HyperFuel, checked against the node. It is for one chain: make another when the node is reset. */
export interface HyperFuelSource {
  /** The blocks that it can give, which are none for a while after a failure. */
  ranges(anchored: Anchored): Promise<BlockRange[]>;
  /** How long its rate limit asks us to wait. */
  waitMs(): number;
  /**
   * Pages with no gap, from the range's start. It ends early at a failure, and starts no page after `deadline`, a
   * `Date.now()`. For contracts, a page has only the blocks and transactions in which they took part.
   */
  pages(
    contracts: readonly string[] | "*",
    range: BlockRange,
    reading: Anchored & { readonly deadline: number },
  ): AsyncIterable<BlockRange & { readonly blocks: readonly Block[] }>;
}

/** How often its height and its chain are checked, while history is wanted. */
const REFRESH_MS = 60_000;
const MAX_LOOK_AHEAD_PAGES = 20;

/** @throws UserError when the URL or token is not valid. */
export function createHyperFuelSource({ url, token, node, onProblem, ...given }: HyperFuelOptions): HyperFuelSource {
  const settings = nodeSettings(given);
  if (/[^!-~]/.test(token?.trim() ?? "")) {
    throw new UserError("The HyperFuel token holds a space or a character that is not ASCII.", "Copy the token again.");
  }
  const service = parseServiceUrl(url, "HyperFuel", token?.trim());
  service.url.pathname = `${service.url.pathname.replace(/(\/query)?\/*$/, "")}/query`;
  const post = createJsonPoster(service, settings, parseExactly);
  const rest = new SourceRest(settings);
  const sampler = new Sampler();
  /** The last block that it is known to share with the node. */
  let height = -1;
  let refreshAt = 0;

  const ask = async (query: HyperFuelQuery, signal: AbortSignal): Promise<HyperFuelPage> =>
    parsePage(await post(JSON.stringify(query), { signal }), query);

  function setAside(error: unknown): void {
    if (!(error instanceof SourceFailure)) throw error;
    rest.failed(error);
    const seconds = Math.ceil(rest.leftMs / 1000);
    if (error.kind !== "rate-limited") [height, refreshAt] = [-1, 0];
    onProblem?.(`HyperFuel at ${service.origin} ${error.message}. It is asked again in ${seconds} s.`);
  }

  /** A page in which nothing happened has no block to check, so the chain is checked apart. */
  async function findSharedHeight(anchored: Anchored): Promise<number> {
    const { anchor, signal } = anchored;
    let page = await ask(headerQuery(anchor.height), signal);
    if (page.to < page.from) page = await ask(headerQuery(Math.min(page.height, anchor.height)), signal);
    const [listing] = page.from === anchor.height ? [anchor] : await node.listBlocks([page.from], anchored);
    const header = page.headers.get(page.from);
    if (!listing || !header) throw new SourceFailure("bad-reply", "has no recent block to compare with the node's");
    if (header.id !== listing.id) {
      throw new SourceFailure("different-chain", `is on another chain than the node at block ${page.from}`);
    }
    return page.from;
  }

  async function lookAhead(
    { id, receipts }: Transaction,
    from: number,
    signal: AbortSignal,
  ): Promise<number | undefined> {
    const used = new Set(receipts.flatMap((each) => (each.type === "CALL" || each.type === "TRANSFER" ? each.to : [])));
    let pages = 0;
    for (const contract of used) {
      for (let next = from; next <= height && pages++ < MAX_LOOK_AHEAD_PAGES; ) {
        const { pointers, to } = await ask(inputsQuery({ from: next, to: height }, contract), signal);
        if (pointers.has(id)) return pointers.get(id)?.index;
        if (pointers.size > 0 || to < next) break;
        next = to + 1;
      }
    }
    return undefined;
  }

  return {
    async ranges(anchored): Promise<BlockRange[]> {
      if (rest.leftMs === 0 && performance.now() >= refreshAt) {
        try {
          height = await findSharedHeight(anchored);
          refreshAt = performance.now() + REFRESH_MS;
        } catch (error) {
          setAside(error);
        }
      }
      return height < 0 ? [] : [{ from: 0, to: height }];
    },

    waitMs: () => rest.leftMs,

    async *pages(contracts, { from, to }, { anchor, deadline, ...reading }) {
      const ended = new AbortController();
      const { signal } = ended;
      const abort = (): void => ended.abort(reading.signal.reason);
      setMaxListeners(0, signal);
      reading.signal.throwIfAborted();
      reading.signal.addEventListener("abort", abort);
      const start = (first: number): Promise<HyperFuelPage> => {
        const page = ask(pageQuery({ from: first, to }, contracts), signal);
        // It is awaited later, or never if the reader stops.
        page.catch(() => {});
        return page;
      };
      try {
        let next: Promise<HyperFuelPage> | undefined = start(from);
        const { maxInputs } = await node.parameters({ anchor, signal });
        const settling = {
          node,
          sampler,
          maxInputs,
          anchor,
          signal,
          contracts: contracts === "*" ? contracts : new Set(contracts),
        };
        while (next) {
          const page: HyperFuelPage = await next;
          if (page.to < page.from) throw new SourceFailure("lagging", `no longer has block ${page.from}`);
          // It is fetched while the node checks this one.
          next = page.to < to && Date.now() < deadline ? start(page.to + 1) : undefined;
          const blocks = await settlePage(page, {
            ...settling,
            lookAhead: (each) => lookAhead(each, page.to + 1, signal),
          });
          rest.succeeded();
          yield { from: page.from, to: page.to, blocks };
        }
      } catch (error) {
        setAside(error);
      } finally {
        reading.signal.removeEventListener("abort", abort);
        ended.abort();
      }
    },
  };
}
