import type { BlockRange } from "@forc-index/chain";

/** The runs of blocks in `wanted` that none of `archived`, which is in order, has. */
export function findGaps(wanted: BlockRange, archived: readonly BlockRange[]): BlockRange[] {
  const gaps: BlockRange[] = [];
  let { from } = wanted;
  for (const range of archived) {
    if (range.from > wanted.to) break;
    if (range.from > from) gaps.push({ from, to: range.from - 1 });
    from = Math.max(from, range.to + 1);
  }
  return from <= wanted.to ? [...gaps, { from, to: wanted.to }] : gaps;
}
