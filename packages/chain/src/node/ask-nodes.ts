import { type Anchor, type BlockSource, type ChainHead, DifferentChainError } from "../block-source.ts";
import { asCount, asHash, asList, asObject, asWord, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import type { Endpoint } from "./endpoint.ts";
import { checkAnchor } from "./fetch-page.ts";
import type { NodeQuery } from "./node-client.ts";
import type { NodeSettings } from "./node-settings.ts";

type Outcome<Value> = { readonly value: Value } | { readonly cause: string; readonly contradicts: boolean };

/** How long a URL that kept `head` waiting is asked only when the others fail. */
const SIDELINED_MS = 30_000;

const BLOCK_ID =
  "query ($anchor: U32!, $height: U32!) { anchor: block(height: $anchor) { id } block(height: $height) { id } }";
const FIRST_BLOCK =
  "query ($anchor: U32!) { anchor: block(height: $anchor) { id } blocks(first: 1) { nodes { height } } }";

/** The small questions, which are asked once and never queue behind pages. */
export function createNodeQuestions(
  endpoints: readonly Endpoint[],
  settings: NodeSettings,
): Pick<BlockSource, "head" | "blockId" | "firstHeight"> {
  const sidelinedUntil = new Map<Endpoint, number>();

  async function ask<Value>(
    endpoint: Endpoint,
    query: NodeQuery,
    read: (data: JsonObject) => Value,
    signal: AbortSignal,
  ): Promise<Outcome<Value>> {
    const startedAt = performance.now();
    if (endpoint.closedUntil > startedAt) return { cause: endpoint.cause, contradicts: false };
    try {
      return { value: read(await endpoint.client.query(query, { signal, timeoutMs: settings.headTimeoutMs })) };
    } catch (error) {
      if (!(error instanceof SourceFailure)) throw error;
      if (error.kind === "rate-limited" || error.retryAfterMs) endpoint.failed(error, startedAt);
      return { cause: endpoint.client.explain(error), contradicts: error.kind === "different-chain" };
    }
  }

  /** Asks all at once, since a node that has stopped following its chain still answers. */
  async function askHeads(
    group: readonly Endpoint[],
    anchors: readonly Anchor[],
    signal: AbortSignal,
  ): Promise<Outcome<ChainHead>[]> {
    signal.throwIfAborted();
    const requests = group.map((endpoint) => ({ endpoint, controller: new AbortController() }));
    const stop = (): void => {
      for (const { controller } of requests) controller.abort();
    };
    let grace: NodeJS.Timeout | undefined;
    signal.addEventListener("abort", stop);
    try {
      const outcomes = await Promise.all(
        requests.map(async ({ endpoint, controller }) => {
          try {
            const outcome = await ask(
              endpoint,
              headQuery(anchors),
              (data) => readHead(data, anchors),
              controller.signal,
            );
            if ("value" in outcome) grace ??= setTimeout(stop, settings.headGraceMs);
            return [outcome];
          } catch (error) {
            signal.throwIfAborted();
            if (!controller.signal.aborted) throw error;
            sidelinedUntil.set(endpoint, performance.now() + SIDELINED_MS);
            return [];
          }
        }),
      );
      return outcomes.flat();
    } finally {
      clearTimeout(grace);
      signal.removeEventListener("abort", stop);
    }
  }

  return {
    async head(anchors, signal) {
      const sidelined = endpoints.filter((endpoint) => (sidelinedUntil.get(endpoint) ?? 0) > performance.now());
      const prompt = endpoints.filter((endpoint) => !sidelined.includes(endpoint));
      const outcomes: Outcome<ChainHead>[] = [];
      // With no anchor, only the order of the URLs says which chain is meant.
      for (const group of anchors.length === 0 ? endpoints.map((each) => [each]) : [prompt, sidelined]) {
        outcomes.push(...(await askHeads(group, anchors, signal)));
        const heads = outcomes.flatMap((outcome) => ("value" in outcome ? [outcome.value] : []));
        if (heads.length > 0) return heads.reduce((best, head) => (head.height > best.height ? head : best));
      }
      throw failureOf(outcomes);
    },

    async blockId(height, anchor, signal) {
      const variables = { anchor: String(anchor.height), height: String(height) };
      const read = (data: JsonObject): string => {
        checkAnchor(data.anchor, anchor);
        return asHash(asObject(data.block, `block ${height}`).id, "a block's id");
      };
      const outcomes: Outcome<string>[] = [];
      for (const endpoint of endpoints.toSorted((a, b) => a.failures - b.failures)) {
        const outcome = await ask(endpoint, { query: BLOCK_ID, variables }, read, signal);
        if ("value" in outcome) return outcome.value;
        outcomes.push(outcome);
      }
      throw failureOf(outcomes);
    },

    async firstHeight({ anchor, signal }) {
      const query = { query: FIRST_BLOCK, variables: { anchor: String(anchor.height) } };
      const read = (data: JsonObject): number => {
        checkAnchor(data.anchor, anchor);
        const [first] = asList(asObject(data.blocks, "the page").nodes, "the page");
        return asCount(asObject(first, "the first block").height, "a block's height");
      };
      const outcomes: Outcome<number>[] = [];
      for (const endpoint of endpoints) {
        const outcome = await ask(endpoint, query, read, signal);
        if ("value" in outcome && outcome.value === 0) return 0;
        outcomes.push(outcome);
      }
      const heights = outcomes.flatMap((outcome) => ("value" in outcome ? [outcome.value] : []));
      if (heights.length === 0) throw failureOf(outcomes);
      return Math.min(...heights);
    },
  };
}

function headQuery(anchors: readonly Anchor[]): NodeQuery {
  const parameters = anchors.map((_, place) => `$a${place}: U32!`).join(", ");
  const blocks = anchors.map((_, place) => `a${place}: block(height: $a${place}) { id }`).join(" ");
  return {
    query: `query ${parameters && `(${parameters})`} { chain { latestBlock { id height } consensusParameters { chainId } } ${blocks} }`,
    variables: Object.fromEntries(anchors.map(({ height }, place) => [`a${place}`, String(height)])),
  };
}

function readHead(data: JsonObject, anchors: readonly Anchor[]): ChainHead {
  const chain = asObject(data.chain, "the chain");
  const latest = asObject(chain.latestBlock, "the latest block");
  const height = asCount(latest.height, "the latest block's height");
  anchors.forEach((anchor, place) => {
    // A node that was started from a snapshot has no early blocks, and so cannot contradict them.
    const isGone = data[`a${place}`] === null && anchor.height < height;
    if (anchor.height <= height && !isGone) checkAnchor(data[`a${place}`], anchor);
  });
  const chainId = asWord(asObject(chain.consensusParameters, "the consensus parameters").chainId, "the chain's id");
  return { height, id: asHash(latest.id, "the latest block's id"), chainId };
}

function failureOf(outcomes: readonly Outcome<unknown>[]): Error {
  const failures = outcomes.filter((outcome) => "cause" in outcome);
  const message = failures.map(({ cause }) => cause).join(" ");
  return failures.every(({ contradicts }) => contradicts) ? new DifferentChainError(message) : new Error(message);
}
