import type { BundledContract } from "../bundle.ts";

type Range = readonly [first: number, last: number];

/** What is left of `contract` once each of `others` has taken its blocks of the ids that it names. */
export function leaveUncovered(contract: BundledContract, others: readonly BundledContract[]): BundledContract[] {
  if (contract.ids === "*" || contract.ids.length === 0) return [contract];
  const pieces = new Map<string, { range: Range; ids: string[] }>();
  for (const id of contract.ids) {
    const taken = others.filter(({ ids }) => ids !== "*" && ids.includes(id)).map(rangeOf);
    for (const range of taken.reduce(subtract, [rangeOf(contract)])) {
      const piece = pieces.get(range.join()) ?? { range, ids: [] };
      piece.ids.push(id);
      pieces.set(range.join(), piece);
    }
  }
  return [...pieces.values()].map(({ range: [first, last], ids }) => ({
    ...contract,
    ids,
    startBlock: first,
    endBlock: last === Infinity ? undefined : last,
  }));
}

function rangeOf({ startBlock, endBlock }: BundledContract): Range {
  return [startBlock, endBlock ?? Infinity];
}

function subtract(ranges: Range[], [start, end]: Range): Range[] {
  return ranges
    .flatMap(([first, last]): Range[] => [
      [first, Math.min(last, start - 1)],
      [Math.max(first, end + 1), last],
    ])
    .filter(([first, last]) => first <= last && first !== Infinity);
}
