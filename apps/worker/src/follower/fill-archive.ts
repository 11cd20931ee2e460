import { readArchivedRanges } from "@forc-index/archive";
import type { Anchor, BlockRange, BlockSource } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import type { Sql } from "@forc-index/postgres";
import { type Demand, readDemand } from "@forc-index/registry";
import { repeat } from "../repeat.ts";
import { createWaker } from "../waker.ts";
import { archiveBlocks } from "./archive-blocks.ts";
import { firstGap } from "./missing-blocks.ts";

/** What is further behind the head than this is history. */
const TIP_BLOCKS = 100;
/** History is fetched for one namespace after another, in batches of about this long. */
const BATCH_MS = 2000;
/** On a slow node a shorter batch would be spent filling and draining the pipeline of requests. */
const MIN_BATCH_BLOCKS = 500;
const IDLE_MS = 1000;

export interface FillOptions {
  readonly sql: Sql;
  readonly chain: number;
  readonly source: BlockSource;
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
export function fillArchive({ sql, chain, source, head, signal, onBlocks, onError }: FillOptions): ArchiveFiller {
  const loops = { tip: createWaker(signal), history: createWaker(signal) };
  const problems: Record<keyof typeof loops, string | null> = { tip: null, history: null };
  // The first block of the tip's loop. Only that loop moves it, upwards and between fetches, so none is fetched twice.
  let border = Math.max(0, head().height - TIP_BLOCKS);

  async function findGaps({ from, to }: BlockRange): Promise<Demand[]> {
    const [demand, archived] = await Promise.all([readDemand(sql, chain, to), readArchivedRanges(sql, chain)]);
    return demand.flatMap((wanted) => {
      const gap = firstGap({ from: Math.max(from, wanted.from), to: wanted.to }, archived);
      return gap ? [{ ...gap, namespace: wanted.namespace }] : [];
    });
  }

  async function fetchRange(loop: keyof typeof loops, range: BlockRange): Promise<void> {
    let trouble: string | null = null;
    const onTrouble = (cause: string | null): void => {
      problems[loop] = trouble = cause;
    };
    const onWritten = (): void => {
      problems[loop] = trouble;
      onBlocks();
    };
    await archiveBlocks(source.blocks(range, { anchor: head(), signal, onTrouble }), range.to, {
      sql,
      chain,
      onWritten,
    });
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

  async function followTip(): Promise<boolean> {
    const { height } = head();
    border = Math.max(border, height - TIP_BLOCKS);
    const [gap] = await findGaps({ from: border, to: height });
    if (gap) await fetchRange("tip", gap);
    return gap !== undefined;
  }

  let batchBlocks = MIN_BATCH_BLOCKS;
  let batches = 0;
  const lastBatch = new Map<string, number>();
  async function fetchHistory(): Promise<boolean> {
    const waited = ({ namespace }: Demand): number => lastBatch.get(namespace) ?? 0;
    const length = ({ from, to }: BlockRange): number => to - from;
    // Within a namespace the shortest comes first, as it is the soonest of use.
    const [gap] = (await findGaps({ from: 0, to: border - 1 })).sort(
      (a, b) => waited(a) - waited(b) || length(a) - length(b),
    );
    if (!gap) return false;
    lastBatch.set(gap.namespace, ++batches);
    const batch = { from: gap.from, to: Math.min(gap.to, gap.from + batchBlocks - 1) };
    const started = Date.now();
    await fetchRange("history", batch);
    const pace = (length(batch) + 1) / Math.max(1, Date.now() - started);
    batchBlocks = Math.max(MIN_BATCH_BLOCKS, Math.min(8 * batchBlocks, Math.round(pace * BATCH_MS)));
    return true;
  }

  return {
    wake(): void {
      for (const waker of Object.values(loops)) waker.wake();
    },
    problem: () => problems.tip ?? problems.history,
    done: Promise.all([runLoop("tip", followTip), runLoop("history", fetchHistory)]),
  };
}
