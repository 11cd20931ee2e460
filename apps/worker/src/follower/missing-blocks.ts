import type { BlockRange } from "@forc-index/chain";

/** The first run of blocks in `wanted` that none of `archived`, which is in order, has. */
export function firstGap(wanted: BlockRange, archived: readonly BlockRange[]): BlockRange | undefined {
  let { from, to } = wanted;
  for (const range of archived) {
    if (range.from > from) {
      to = Math.min(to, range.from - 1);
      break;
    }
    from = Math.max(from, range.to + 1);
  }
  return from <= to ? { from, to } : undefined;
}
