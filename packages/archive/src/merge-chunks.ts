import type { Block, BlockRange, Receipt, Transaction } from "@forc-index/chain";
import type { BlockHeader } from "./block-headers.ts";
import { type PlacedTransaction, readChunk } from "./chunk.ts";

export interface StoredChunk {
  readonly firstBlock: number;
  readonly data: Buffer;
  readonly size: number;
}

/** A chunk that is being read, with its next transaction. */
interface Head {
  readonly view: PlacedTransaction;
  readonly rest: Iterator<PlacedTransaction, undefined>;
}

function inChainOrder(left: PlacedTransaction, right: PlacedTransaction): number {
  return left.blockHeight - right.blockHeight || left.index - right.index;
}

function mergeReceipts(receipts: Receipt[]): Receipt[] {
  return receipts.sort((a, b) => a.index - b.index).filter(({ index }, place) => index !== receipts[place - 1]?.index);
}

/** Puts a chunk's next transaction among the heads, which have the earliest last. */
function advance(heads: Head[], rest: Head["rest"]): void {
  const view = rest.next().value;
  if (!view) return;
  let [low, high] = [0, heads.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (inChainOrder((heads[middle] as Head).view, view) > 0) low = middle + 1;
    else high = middle;
  }
  heads.splice(low, 0, { view, rest });
}

/**
 * The range's transactions in chain order, from chunks in any order. Each is decoded only when its turn comes, so that
 * it is garbage before the collector has to move it.
 */
export function* mergeChunks(chunks: readonly StoredChunk[], { from, to }: BlockRange): Generator<PlacedTransaction> {
  const unopened = chunks.toSorted((left, right) => right.firstBlock - left.firstBlock);
  const heads: Head[] = [];
  for (;;) {
    for (
      let next = unopened.at(-1);
      next && next.firstBlock <= (heads.at(-1)?.view.blockHeight ?? to);
      next = unopened.at(-1)
    ) {
      unopened.pop();
      advance(heads, readChunk(next.data, next.size));
    }
    const head = heads.pop();
    if (!head || head.view.blockHeight > to) return;
    const { view } = head;
    advance(heads, head.rest);
    let receipts: Receipt[] | undefined;
    for (let other = heads.at(-1); other && inChainOrder(other.view, view) === 0; other = heads.at(-1)) {
      heads.pop();
      receipts ??= [...view.receipts];
      for (const receipt of other.view.receipts) receipts.push(receipt);
      advance(heads, other.rest);
    }
    if (view.blockHeight >= from) yield receipts ? { ...view, receipts: mergeReceipts(receipts) } : view;
  }
}

/** Puts whole blocks together again, from all contracts' transactions. */
export function toBlocks(headers: readonly BlockHeader[], transactions: Iterable<PlacedTransaction>): Block[] {
  const blocks = new Map(headers.map((header) => [header.height, { ...header, transactions: [] as Transaction[] }]));
  for (const transaction of transactions) blocks.get(transaction.blockHeight)?.transactions.push(transaction);
  return [...blocks.values()];
}
