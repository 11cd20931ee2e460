export type * from "./block.ts";
export type { Anchor, BlockRange, BlockSource, ChainHead, ReadOptions } from "./block-source.ts";
export { DifferentChainError } from "./block-source.ts";
