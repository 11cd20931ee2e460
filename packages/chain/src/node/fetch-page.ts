import type { Block, Transaction } from "../block.ts";
import type { Anchor, BlockRange } from "../block-source.ts";
import type { PostOptions } from "../http/post-json.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asCount, asHash, asList, asObject, asTime, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import type { NodeClient } from "./node-client.ts";

export const RECEIPTS = `receipts {
  receiptType id to toAddress amount assetId param1 param2 val ra rb rc rd data
  reason contractId sender recipient nonce subId result gasUsed
}`;

export const MAX_INPUTS = "chain { consensusParameters { txParams { maxInputs } } }";

const PAGE = `query ($anchor: U32!, $first: Int!, $after: String) {
  anchor: block(height: $anchor) { id }
  ${MAX_INPUTS}
  blocks(first: $first, after: $after) { nodes {
    id height header { time transactionsCount }
    transactions {
      id script scriptData
      status { __typename ... on SuccessStatus { ${RECEIPTS} } ... on FailureStatus { ${RECEIPTS} } }
    }
  } }
}`.replace(/\s+/g, " ");

/** The range's first blocks: at least one, and all of them unless the node cut the page short or left a gap. */
export async function fetchPage(
  client: NodeClient,
  { from, to }: BlockRange,
  anchor: Anchor,
  options: PostOptions,
): Promise<Block[]> {
  const variables = { anchor: String(anchor.height), first: to - from + 1, after: from > 0 ? String(from - 1) : null };
  const data = await client.query({ query: PAGE, variables, requiredHeight: anchor.height }, options);
  checkAnchor(data.anchor, anchor);
  const maxInputs = readMaxInputs(data);

  const blocks: Block[] = [];
  for (const item of asList(asObject(data.blocks, "the page").nodes, "the page").slice(0, variables.first)) {
    const json = asObject(item, "a block");
    if (asCount(json.height, "a block's height") !== from + blocks.length) break;
    blocks.push(parseBlock(json, from + blocks.length, maxInputs));
  }
  if (blocks.length === 0) throw new SourceFailure("bad-reply", `left block ${from} out of its reply`);
  return blocks;
}

/** `json` is the node's `block(height:) { id }` for the anchor's height. */
export function checkAnchor(json: unknown, anchor: Anchor): void {
  if (json === null) throw new SourceFailure("lagging", `is behind: it does not have block ${anchor.height}`);
  const id = asHash(asObject(json, "a block").id, "a block's id");
  if (id === anchor.id) return;
  throw new SourceFailure(
    "different-chain",
    `was reset or is on another chain: its block ${anchor.height} is ${id}, not ${anchor.id}`,
  );
}

export function readMaxInputs(data: JsonObject): number {
  const parameters = asObject(asObject(data.chain, "the chain").consensusParameters, "the consensus parameters");
  return asCount(asObject(parameters.txParams, "the transaction parameters").maxInputs, "the most inputs");
}

function parseBlock(json: JsonObject, height: number, maxInputs: number): Block {
  const header = asObject(json.header, "a block's header");
  const all = asList(json.transactions, "a block's transactions");
  const count = asCount(header.transactionsCount, "a block's transaction count");
  if (all.length !== count) {
    throw new SourceFailure("bad-reply", `sent ${all.length} of block ${height}'s ${count} transactions`);
  }
  const transactions: Transaction[] = [];
  for (let index = 0; index < all.length; index++) {
    const transaction = parseNodeTransaction(all[index], index, maxInputs);
    if (transaction.receipts.length > 0) transactions.push(transaction);
  }
  return { height, id: asHash(json.id, "a block's id"), time: asTime(header.time, "a block's time"), transactions };
}
