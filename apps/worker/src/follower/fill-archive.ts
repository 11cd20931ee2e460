import { readArchivedRanges } from "@forc-index/archive";
import type { ChainReading } from "@forc-index/archive/history";
import type { Anchor, BlockRange } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import type { Sql } from "@forc-index/postgres";
import { type Demand, findGaps, readDemand } from "@forc-index/registry";
import { repeat } from "../repeat.ts";
import { createWaker } from "../waker.ts";
import { type ArchiveTarget, archiveBlocks } from "./archive-blocks.ts";
import { createSyncEstimator } from "./estimate-sync.ts";
import { createHistoryFetcher } from "./fetch-history.ts";
import { findGap } from "./find-gap.ts";
import type { Sources } from "./sources.ts";

/** What is further behind the head than this is history. */
const TIP_BLOCKS = 100;
const IDLE_MS = 1000;
const ESTIMATE_MS = 1000;
/** How often sources are asked what they have while no history is wanted, so that a deploy can be told what to expect. */
const SURVEY_MS = 600_000;

export interface FillOptions {
  readonly sql: Sql;
  readonly chain: number;
  /** Fuel's own id of the chain. */
  readonly chainId: string;
  readonly network: string;
  readonly sources: Sources;
  readonly head: () => Anchor;
  readonly signal: AbortSignal;
  readonly onBlocks: () => void;
  readonly onError: (error: unknown) => void;
}

export interface ArchiveFiller {
  /** The head or the deployments have changed. */
  wake(): void;
  problem(): string | null;
  readonly done: Promise<unknown>;
}

/** Fetches the blocks that deployments need and the archive lacks. The tip has a loop of its own beside that of history. */
export function fillArchive(options: FillOptions): ArchiveFiller {
  const { sql, chain, chainId, network, sources, head, signal, onBlocks, onError } = options;
  const loops = { tip: createWaker(signal), history: createWaker(signal) };
  const problems: Record<keyof typeof loops, string | null> = { tip: null, history: null };
  // The first block of the tip's loop. Only that loop moves it, upwards and between fetches, so none is fetched twice.
  let border = Math.max(sources.firstHeight, head().height - TIP_BLOCKS);

  /** What a loop writes with, and reads with. Blocks that flow again clear its problem. */
  function connect(loop: keyof typeof loops): { target: ArchiveTarget; reading: () => ChainReading } {
    let trouble: string | null = null;
    const onTrouble = (cause: string | null): void => {
      problems[loop] = trouble = cause;
    };
    const onWritten = (): void => {
      problems[loop] = trouble;
      onBlocks();
    };
    function reading(): ChainReading {
      trouble = null;
      return { chainId, anchor: head(), signal, onTrouble };
    }
    return { target: { sql, chain, onWritten }, reading };
  }

  function runLoop(loop: keyof typeof loops, step: () => Promise<boolean>): Promise<void> {
    const report = (error: unknown): void => {
      problems[loop] = `Blocks could not be archived: ${describeError(error)}`;
      onError(error);
    };
    return repeat(signal, report, async () => {
      if (await step()) return;
      problems[loop] = null;
      await loops[loop].sleep(IDLE_MS);
    });
  }

  const tip = connect("tip");
  async function followTip(): Promise<boolean> {
    const { height } = head();
    border = Math.max(border, height - TIP_BLOCKS);
    const [demand, archived] = await Promise.all([readDemand(sql, chain, height), readArchivedRanges(sql, chain)]);
    const [gap] = demand.flatMap(({ from, to }) => findGaps({ from: Math.max(from, border), to }, archived));
    if (gap) await archiveBlocks(sources.node.blocks(gap, tip.reading()), tip.target);
    return gap !== undefined;
  }

  const past = connect("history");
  const fetchBatch = createHistoryFetcher(past.target, sources);
  let surveyAt = 0;
  let batches = 0;
  const lastBatch = new Map<string, number>();
  async function fetchHistory(): Promise<boolean> {
    if (Date.now() >= surveyAt) {
      await sources.refresh(past.reading());
      surveyAt = Date.now() + SURVEY_MS;
    }
    const last = border - 1;
    const [demand, archived] = await Promise.all([readDemand(sql, chain, last), readArchivedRanges(sql, chain)]);
    const waited = ({ namespace }: Demand): number => lastBatch.get(namespace) ?? 0;
    const length = ({ from, to }: BlockRange): number => to - from;
    // Within a namespace the shortest comes first, as it is the soonest of use.
    for (const each of [...demand].sort((a, b) => waited(a) - waited(b) || length(a) - length(b))) {
      const gap = await findGap(sql, chain, each, archived);
      if (!gap) continue;
      lastBatch.set(each.namespace, ++batches);
      if (await fetchBatch(gap, past.reading())) return true;
    }
    return false;
  }

  const estimate = createSyncEstimator(sql, network, chain);
  const estimates = createWaker(signal);
  async function keepEstimates(): Promise<void> {
    const offers = sources.offers();
    if (offers) await estimate(head().height, offers);
    await estimates.sleep(ESTIMATE_MS);
  }

  return {
    wake(): void {
      for (const waker of Object.values(loops)) waker.wake();
    },
    problem: () => problems.tip ?? problems.history,
    done: Promise.all([
      runLoop("tip", followTip),
      runLoop("history", fetchHistory),
      repeat(signal, onError, keepEstimates),
    ]),
  };
}
