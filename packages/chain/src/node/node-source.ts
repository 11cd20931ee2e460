import { UserError } from "@forc-index/errors";
import type { BlockSource } from "../block-source.ts";
import { createNodeQuestions } from "./ask-nodes.ts";
import { createEndpoint } from "./endpoint.ts";
import { createLookUp } from "./look-up.ts";
import { createNodeLookups, type NodeLookups } from "./node-lookups.ts";
import { type NodeSettings, nodeSettings } from "./node-settings.ts";
import { type NodePool, readRange } from "./read-range.ts";
import { createReceiptFields } from "./receipt-fields.ts";

export interface NodeSourceOptions extends Partial<NodeSettings> {
  /** Nodes of one network, the preferred first. */
  readonly urls: readonly string[];
}

export interface NodeSource extends BlockSource, NodeLookups {}

/**
 * Blocks from fuel-core's GraphQL API. It needs no closing: idle connections keep no process alive.
 *
 * @example createNodeSource({ urls: ["127.0.0.1:4000"] })
 * @throws UserError when a URL is not valid.
 */
export function createNodeSource({ urls, ...given }: NodeSourceOptions): NodeSource {
  if (urls.length === 0) throw new UserError("A network has no node.", "Give it the URL of a Fuel node.");
  const settings = nodeSettings(given);
  const pool: NodePool = {
    endpoints: urls.map((url) => createEndpoint(url, settings)),
    settings,
    receiptFields: createReceiptFields(),
    reads: new Set(),
  };
  return {
    ...createNodeQuestions(pool.endpoints, settings),
    ...createNodeLookups(createLookUp(pool.endpoints, settings)),
    protocol: () => "GraphQL",
    blocks(range, options) {
      if (range.to > options.anchor.height) {
        throw new RangeError(`Block ${options.anchor.height} cannot vouch for blocks up to ${range.to}.`);
      }
      return readRange(pool, range, options);
    },
  };
}
