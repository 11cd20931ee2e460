import { readArchivedRanges } from "@forc-index/archive";
import type { BlockRange } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import {
  type Demand,
  findGaps,
  planHistory,
  readDemand,
  recordEstimates,
  type SourceOffer,
  type SyncEstimate,
  secondsOf,
} from "@forc-index/registry";
import { findGap, needsOf } from "./find-gap.ts";

/** A deployment that is closer to the head than this has no time left to speak of. */
const BEHIND_BLOCKS = 100;
/** A cursor's pace is taken over this long. */
const PACE_MS = 30_000;

interface Sample {
  readonly time: number;
  readonly cursor: number;
}

/**
 * Gives the function that records the source and the time left of each deployment that is far behind. Fetching and
 * indexing go on side by side, so that time is the longer of what its sources will take and what its own pace says.
 */
export function createSyncEstimator(
  sql: Sql,
  network: string,
  chain: number,
): (head: number, offers: readonly SourceOffer[]) => Promise<void> {
  /** Undefined until what an earlier leader recorded has been replaced. */
  let samples: Map<number, readonly Sample[]> | undefined;

  async function estimate(
    demand: Demand,
    archived: readonly BlockRange[],
    offers: readonly SourceOffer[],
  ): Promise<SyncEstimate> {
    const { deployment, from, to } = demand;
    const gap = await findGap(sql, chain, demand, archived);
    const gaps = gap ? findGaps({ from: gap.from, to }, archived) : [];
    const steps = gaps.flatMap((each) => planHistory(offers, each, needsOf(demand)));
    const [oldest] = samples?.get(deployment) ?? [];
    const paced =
      oldest && from > oldest.cursor
        ? ((to - from + 1) * (Date.now() - oldest.time)) / (from - oldest.cursor) / 1000
        : 0;
    const seconds = steps.some(({ source }) => source === null) ? 0 : Math.max(paced, secondsOf(steps));
    return { deployment, source: steps[0] ? steps[0].source : "archive", secondsLeft: Math.ceil(seconds) || null };
  }

  return async (head, offers) => {
    const behind = await readDemand(sql, chain, head - BEHIND_BLOCKS);
    if (behind.length === 0 && samples?.size === 0) return;
    const time = Date.now();
    const recent = (id: number): Sample[] => samples?.get(id)?.filter((sample) => time - sample.time <= PACE_MS) ?? [];
    samples = new Map(
      behind.map(({ deployment, from }) => [deployment, [...recent(deployment), { time, cursor: from }]]),
    );
    const archived = await readArchivedRanges(sql, chain);
    const estimates: SyncEstimate[] = [];
    for (const demand of behind) estimates.push(await estimate(demand, archived, offers));
    await recordEstimates(sql, network, estimates);
  };
}
