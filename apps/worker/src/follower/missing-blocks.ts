import type { BlockRange } from "@forc-index/chain";

/** The first run of blocks in `wanted` that none of `held`, which is in order, has. */
export function firstGap(wanted: BlockRange, held: readonly BlockRange[]): BlockRange | undefined {
  let { from, to } = wanted;
  for (const range of held) {
    if (range.from > from) {
      to = Math.min(to, range.from - 1);
      break;
    }
    from = Math.max(from, range.to + 1);
  }
  return from <= to ? { from, to } : undefined;
}
