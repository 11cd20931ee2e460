import type { BlockRange } from "@forc-index/chain";

/** The one order of sources. The follower fetches by it, and the time left is worked out from it. No I/O. */

export type SourceName = "history files" | "HyperFuel" | "gRPC" | "GraphQL";

/** What one of a network's sources has. */
export interface SourceOffer {
  readonly name: SourceName;
  /** In order. */
  readonly ranges: readonly BlockRange[];
  /** Of whole blocks, as last measured or else as is usual. */
  readonly blocksPerSecond: number;
}

export interface HistoryStep extends BlockRange {
  /** Null for blocks that no source has. */
  readonly source: SourceName | null;
  readonly seconds: number;
}

/** HyperFuel's rate limit makes it the slower way to whole blocks. */
const ORDER: Record<"contracts" | "blocks", readonly SourceName[]> = {
  contracts: ["history files", "HyperFuel", "gRPC", "GraphQL"],
  blocks: ["history files", "gRPC", "HyperFuel", "GraphQL"],
};

/** What a filtered read takes depends on the contracts, not on the blocks. Once under way, its own pace corrects this. */
const FILTERED_BLOCKS_PER_SECOND = 1_000_000;

export const isNode = (name: SourceName | null): boolean => name === "gRPC" || name === "GraphQL";

/** Which source gives each part of a range, in order of block. */
export function planHistory(
  offers: readonly SourceOffer[],
  range: BlockRange,
  needs: keyof typeof ORDER,
): HistoryStep[] {
  const ranked = ORDER[needs].flatMap((name) => offers.filter((offer) => offer.name === name));
  const steps: HistoryStep[] = [];
  for (let from = range.from; from <= range.to; ) {
    let to = range.to;
    const chosen = ranked.find(({ ranges }) => {
      const next = ranges.find((each) => each.to >= from);
      if (next) to = Math.min(to, next.from <= from ? next.to : next.from - 1);
      return next && next.from <= from;
    });
    const isFiltered = needs === "contracts" && !isNode(chosen?.name ?? null);
    const speed = isFiltered ? FILTERED_BLOCKS_PER_SECOND : chosen?.blocksPerSecond;
    steps.push({ from, to, source: chosen?.name ?? null, seconds: chosen && speed ? (to - from + 1) / speed : 0 });
    from = to + 1;
  }
  return steps;
}

export const secondsOf = (steps: readonly HistoryStep[]): number =>
  steps.reduce((sum, { seconds }) => sum + seconds, 0);

const number = (value: number): string => value.toLocaleString("en-US");

export function describeMissing({ from, to }: BlockRange): string {
  return (
    `No source has blocks ${number(from)} to ${number(to)}: the node was started from a snapshot, and has only later ones. ` +
    `The operator can add --history, --hyperfuel or a --fuel-node that has them. To do without them, set start_block = ${to + 1}.`
  );
}

const SLOW_SECONDS = 3600;

/** For a deploy whose history is missing, or will take more than an hour. */
export function warnOfHistory(steps: readonly HistoryStep[], needs: keyof typeof ORDER): string | undefined {
  const missing = steps.find(({ source }) => source === null);
  if (missing) return describeMissing(missing);
  const hours = secondsOf(steps) / SLOW_SECONDS;
  const [slowest] = steps.toSorted((a, b) => b.seconds - a.seconds);
  if (hours <= 1 || !slowest) return undefined;
  const time = hours < 48 ? `${Number(hours.toFixed(1))} hours` : `${Math.round(hours / 24)} days`;
  const blocks = steps.reduce((sum, { from, to, source }) => sum + (source === slowest.source ? to - from + 1 : 0), 0);
  const ways = [
    "set start_block to the block in which the contract was deployed",
    needs === "blocks"
      ? "name the contracts, so that only their history is read"
      : "have the service started with --history or --hyperfuel, which give only your contracts' past",
    ...(slowest.source === "gRPC" || slowest.source === "history files"
      ? []
      : ["have it started with --fuel-rpc, on a node of its own"]),
  ];
  return `Its history will take about ${time}, since ${number(blocks)} whole blocks have to come from ${isNode(slowest.source) ? "the node" : slowest.source}. Faster ways: ${ways.join("; or ")}.`;
}
