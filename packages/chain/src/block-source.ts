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

export interface Anchored {
  /** At or above all that is asked for. Nothing is taken from a source that lacks it. */
  readonly anchor: Anchor;
  readonly signal: AbortSignal;
}

export interface ReadOptions extends Anchored {
  /** Told the cause while the next block is held up by failures, and null once blocks flow again. */
  readonly onTrouble?: (cause: string | null) => void;
}

/** Where one network's blocks come from. */
export interface BlockSource {
  /** How blocks are being read at the moment. */
  protocol(): "GraphQL" | "gRPC";

  /** Tells of new blocks until it is aborted, if the source can. The tip still has to be polled. */
  watch?(onBlock: () => void, signal: AbortSignal): void;

  /** The lowest block that any URL has. It is above 0 on a node that was started from a snapshot. */
  firstHeight(anchored: Anchored): Promise<number>;

  /**
   * The newest block, from a source that contradicts no anchor. It may be below an anchor, since a node can lag.
   * Each URL is tried once.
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
