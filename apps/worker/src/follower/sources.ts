import type { ChainReading, HistorySource } from "@forc-index/archive/history";
import type { BlockSource } from "@forc-index/chain";
import { isNode, MAX_HEIGHT, type SourceName, type SourceOffer } from "@forc-index/registry";

/** A chain's sources of blocks, with what each has and how fast it has been. */
export interface Sources {
  readonly node: BlockSource;
  /** The node's lowest block. */
  readonly firstHeight: number;
  /** Asks each what it has now. */
  refresh(reading: ChainReading): Promise<readonly SourceOffer[]>;
  /** As they last said. */
  offers(): readonly SourceOffer[] | undefined;
  /** Undefined for the node. */
  history(name: SourceName | null): HistorySource | undefined;
  recordSpeed(name: SourceName, blocks: number, ms: number): void;
}

export interface SourcesOptions {
  readonly node: BlockSource;
  readonly firstHeight: number;
  readonly isLocal: boolean;
  readonly history: readonly HistorySource[];
}

/** Whole blocks a second, until one is measured. docs/guides/mainnet.md says where these come from. */
const USUAL_SPEEDS: Record<SourceName, number> = { "history files": 1000, HyperFuel: 500, gRPC: 500, GraphQL: 17 };
const LOCAL_GRAPHQL_SPEED = 80;
/** A shorter batch is mostly the wait for its first reply. */
const MIN_MEASURED_BLOCKS = 100;
/** How much of a speed comes from the last batch. */
const NEWEST_SHARE = 0.25;

export function createSources({ node, firstHeight, isLocal, history }: SourcesOptions): Sources {
  const speeds = new Map<SourceName, number>();
  let held: readonly Omit<SourceOffer, "blocksPerSecond">[] | undefined = history.length === 0 ? [] : undefined;

  const speedOf = (name: SourceName): number =>
    speeds.get(name) ?? (name === "GraphQL" && isLocal ? LOCAL_GRAPHQL_SPEED : USUAL_SPEEDS[name]);
  const offers = (): SourceOffer[] | undefined =>
    held &&
    [...held, { name: node.protocol(), ranges: [{ from: firstHeight, to: MAX_HEIGHT }] }].map((offer) => ({
      ...offer,
      blocksPerSecond: speedOf(offer.name),
    }));

  return {
    node,
    firstHeight,
    offers,
    async refresh(reading): Promise<SourceOffer[]> {
      held = await Promise.all(
        history.map(async (source) => ({ name: source.name, ranges: await source.ranges(reading) })),
      );
      return offers() ?? [];
    },
    history: (name) => (isNode(name) ? undefined : history.find((source) => source.name === name)),
    recordSpeed(name, blocks, ms): void {
      if (blocks < MIN_MEASURED_BLOCKS) return;
      const speed = (1000 * blocks) / Math.max(1, ms);
      speeds.set(name, NEWEST_SHARE * speed + (1 - NEWEST_SHARE) * (speeds.get(name) ?? speed));
    },
  };
}
