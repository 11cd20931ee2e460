import type { BlockJson, TransactionJson } from "./recording.ts";

/** Blocks from 0 on, or a function that makes each when it is asked for. */
export type Blocks = readonly BlockJson[] | ((height: number) => BlockJson);

export interface ReplayChain {
  height: number;
  block(height: number): BlockJson;
  append(blocks: readonly BlockJson[]): void;
  transaction(id: string): { block: BlockJson; transaction: TransactionJson } | undefined;
}

const RECENT_BLOCKS = 512;

export function createReplayChain(blocks: Blocks, height?: number): ReplayChain {
  const lazy = typeof blocks === "function";
  if (lazy && height === undefined) throw new Error("A lazy chain needs a `height`.");
  const stored = lazy ? [] : [...blocks];
  const heightOf = new Map<string, number>();
  let indexed = 0;
  /** A client asks for a transaction just after its block, and a lazy chain is too long to search. */
  const recent: BlockJson[] = [];

  const chain: ReplayChain = {
    height: height ?? stored.length - 1,
    block(at) {
      const block = stored[at] ?? (lazy ? blocks(at) : undefined);
      if (!block) throw new Error(`The replay node stands at ${chain.height} but has no block ${at}.`);
      if (lazy && recent.push(block) > RECENT_BLOCKS) recent.shift();
      return block;
    },
    append(more) {
      for (const block of more) {
        const next = lazy ? chain.height + 1 : stored.length;
        if (Number(block.height) !== next) throw new Error(`The next block is ${next}, not ${block.height}.`);
        stored[next] = block;
        chain.height = next;
      }
    },
    transaction(id) {
      for (const block of recent.toReversed()) {
        const transaction = block.transactions.find((each) => each.id === id);
        if (transaction) return { block, transaction };
      }
      for (; !heightOf.has(id) && indexed <= chain.height; indexed++) {
        for (const transaction of chain.block(indexed).transactions) heightOf.set(transaction.id, indexed);
      }
      const at = heightOf.get(id);
      const block = at === undefined ? undefined : chain.block(at);
      const transaction = block?.transactions.find((each) => each.id === id);
      return block && transaction && { block, transaction };
    },
  };
  return chain;
}
