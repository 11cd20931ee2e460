import type { Block, BlockRange, ReadOptions } from "@forc-index/chain";
import type { ContractHistory } from "../contract-history.ts";

export interface ChainReading extends ReadOptions {
  /** Fuel's own id of the chain. */
  readonly chainId: string;
}

/**
 * A faster way to old blocks than the node. A read may end early, also before it has given anything, and `ranges`
 * then leaves out whatever failed. So a caller just asks again, and turns to the next source for what is not there.
 */
export interface HistorySource {
  readonly name: "history files" | "HyperFuel";
  /** The blocks that it can give now, in order. */
  ranges(reading: ChainReading): Promise<BlockRange[]>;
  /** How long its rate limit forbids a read. */
  waitMs(): number;
  /** Each contract's history is in order and has no gap. Nothing new is started after `deadline`, a `Date.now()`. */
  contracts(
    ids: readonly string[],
    range: BlockRange,
    reading: ChainReading & { readonly deadline: number },
  ): AsyncIterable<ContractHistory>;
  blocks(range: BlockRange, reading: ChainReading): AsyncIterable<readonly Block[]>;
}
