import type { BlockRange } from "@forc-index/chain";

/** A block that seems to have failed gets a second run, by itself, once all before it is written. */
export class BlockRetry {
  #height: number | undefined;

  isDueAt(height: number): boolean {
    return height === this.#height;
  }

  /** The start of a range that one batch may take: it ends before the failed block, or is that block alone. */
  limit({ from, to }: BlockRange): BlockRange {
    if (this.#height === undefined || this.#height < from) return { from, to };
    return { from, to: Math.min(to, Math.max(from, this.#height - 1)) };
  }

  /** Says "final" for a block's second fault, with the cursor at that block. */
  recordFault(height: number | undefined, cursor: number): "final" | "retry" {
    const isFinal = height === cursor && this.isDueAt(cursor);
    this.#height = isFinal ? undefined : (height ?? this.#height);
    return isFinal ? "final" : "retry";
  }
}
