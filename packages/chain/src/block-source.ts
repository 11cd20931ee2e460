import type { Block } from "./block.ts";

/** Both ends are included. */
export interface BlockRange {
  readonly from: number;
  readonly to: number;
}

/** Blocks are final, so a source that has this block has the same chain up to it. */
export interface Anchor {
  readonly height: number;
  readonly id: string;
}

export interface ChainHead extends Anchor {
  readonly chainId: string;
}

export interface ReadOptions {
  /** At or above the range's end. No block is delivered from a source that lacks it. */
  readonly anchor: Anchor;
  readonly signal: AbortSignal;
  /** Told the cause while the next block is held up by failures, and null once blocks flow again. */
  readonly onTrouble?: (cause: string | null) => void;
}

/** Where one network's blocks come from. */
export interface BlockSource {
  /**
   * The newest block, from a source that agrees with every anchor at or below it. It may be below an anchor, since a
   * node can lag. Each URL is tried once.
   *
   * @throws DifferentChainError when every URL answers and each contradicts an anchor.
   */
  head(anchors: readonly Anchor[], signal: AbortSignal): Promise<ChainHead>;

  /** The id of one block at or below `anchor`, from a source that has the anchor. Each URL is tried once. */
  blockId(height: number, anchor: Anchor, signal: AbortSignal): Promise<string>;

  /**
   * Every block of the range, once and in order. It retries until it is aborted, and reads ahead only so many bytes.
   * Several reads may run at once, and a long one does not hold up a short one.
   *
   * @throws DifferentChainError as `head` does.
   */
  blocks(range: BlockRange, options: ReadOptions): AsyncIterable<readonly Block[]>;
}

/** The source was reset, or is another chain than the one that the anchor came from. */
export class DifferentChainError extends Error {
  override readonly name: string = "DifferentChainError";
}
