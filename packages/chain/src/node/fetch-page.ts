import type { Block, Transaction } from "../block.ts";
import type { Anchor, BlockRange } from "../block-source.ts";
import type { PostOptions } from "../http/post-json.ts";
import { parseNodeTransaction } from "../receipts/parse-transaction.ts";
import { asCount, asHash, asList, asObject, asTime, type JsonObject } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import type { NodeClient } from "./node-client.ts";
import { ALL_RECEIPT_FIELDS, isRareReceipt, type ReceiptFields } from "./receipt-fields.ts";

export interface PageRequest extends PostOptions {
  readonly client: NodeClient;
  readonly anchor: Anchor;
  readonly receiptFields: ReceiptFields;
}

export const MAX_INPUTS = "chain { consensusParameters { txParams { maxInputs } } }";
export const ANCHOR = "anchor: block(height: $anchor) { id }";
/** A third of what fuel-core's default complexity limit allows. */
export const LOOKUPS_PER_REQUEST = 100;

const pageQuery = (fields: string): string => `query ($anchor: U32!, $first: Int!, $after: String) {
  ${ANCHOR} ${MAX_INPUTS}
  blocks(first: $first, after: $after) { nodes {
    id height header { time transactionsCount }
    transactions { id script scriptData status {
      __typename
      ... on SuccessStatus { receipts { ${fields} } }
      ... on FailureStatus { receipts { ${ALL_RECEIPT_FIELDS} } }
    } }
  } }
}`;

/** The range's first blocks: at least one, and all of them unless the node cut the page short or left a gap. */
export async function fetchPage({ from, to }: BlockRange, request: PageRequest): Promise<Block[]> {
  const { fields, omitted } = request.receiptFields.next();
  const first = to - from + 1;
  const data = await queryAnchored(pageQuery(fields), { first, after: from > 0 ? String(from - 1) : null }, request);

  const blocks: JsonObject[] = [];
  for (const item of asList(asObject(data.blocks, "the page").nodes, "the page").slice(0, first)) {
    const block = asObject(item, "a block");
    if (asCount(block.height, "a block's height") !== from + blocks.length) break;
    blocks.push(block);
  }
  if (blocks.length === 0) throw new SourceFailure("bad-reply", `left block ${from} out of its reply`);
  await completeReceipts(blocks, omitted, request);
  const maxInputs = readMaxInputs(data);
  return blocks.map((block, place) => parseBlock(block, from + place, maxInputs));
}

/** The anchor is read from the same snapshot as the data, so no other chain's data can pass. */
export async function queryAnchored(
  query: string,
  given: JsonObject,
  request: Omit<PageRequest, "receiptFields">,
): Promise<JsonObject> {
  const { client, anchor } = request;
  const variables = { ...given, anchor: String(anchor.height) };
  const data = await client.query({ query, variables, requiredHeight: anchor.height }, request);
  checkAnchor(data.anchor, anchor);
  return data;
}

/** Asks again, in full, for the few transactions with a receipt whose fields the page left out. */
async function completeReceipts(
  blocks: readonly JsonObject[],
  omitted: ReadonlySet<string>,
  request: PageRequest,
): Promise<void> {
  const incomplete: Record<string, unknown>[] = [];
  for (const item of blocks.flatMap((block) => asList(block.transactions, "a block's transactions"))) {
    const transaction = asObject(item, "a transaction");
    const status = (transaction.status ?? {}) as JsonObject;
    if (status.__typename !== "SuccessStatus") continue;
    for (const receipt of asList(status.receipts, "a transaction's receipts")) {
      const type = asObject(receipt, "a receipt").receiptType;
      if (!isRareReceipt(type)) continue;
      request.receiptFields.saw(type);
      if (omitted.has(type) && incomplete.at(-1) !== transaction) incomplete.push(transaction);
    }
  }

  for (let next = 0; next < incomplete.length; next += LOOKUPS_PER_REQUEST) {
    const batch = incomplete.slice(next, next + LOOKUPS_PER_REQUEST);
    const query = `query ($anchor: U32!, ${batch.map((_, place) => `$t${place}: TransactionId!`).join(", ")}) {
      ${ANCHOR} ${batch.map((_, place) => `t${place}: transaction(id: $t${place}) { ...Full }`).join(" ")}
    }
    fragment Full on Transaction { status { __typename ... on SuccessStatus { receipts { ${ALL_RECEIPT_FIELDS} } } } }`;
    const ids = Object.fromEntries(batch.map(({ id }, place) => [`t${place}`, asHash(id, "a transaction's id")]));
    const data = await queryAnchored(query, ids, request);
    for (const [place, transaction] of batch.entries()) {
      transaction.status = asObject(data[`t${place}`], "a transaction").status;
    }
  }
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
