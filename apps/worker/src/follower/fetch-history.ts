import { ContractBatch, SEGMENT_BYTES } from "@forc-index/archive";
import type { ChainReading, HistorySource } from "@forc-index/archive/history";
import type { BlockRange, BlockSource } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { appendLogLines, type Demand, findUncovered } from "@forc-index/registry";
import { type ArchiveTarget, archiveBlocks } from "./archive-blocks.ts";
import { firstGap } from "./missing-blocks.ts";

/** History is fetched for one namespace after another, in batches of about this long. */
const BATCH_MS = 2000;
/** On a slow node a shorter batch would be spent filling and draining the pipeline of requests. */
const MIN_BATCH_BLOCKS = 500;
/** Whole blocks come out of a file only by reading all of it, which fewer than these are not worth. */
const MIN_FILE_BLOCKS = 100;

/** The first blocks that a deployment is waiting for. */
export interface Gap extends BlockRange {
  readonly demand: Demand;
  /** Those of its contracts that the archive lacks there, or "*" if it needs whole blocks. */
  readonly contracts: readonly string[] | "*";
}

/** A block is covered if the archive has all of it, or has it for each of the deployment's contracts. */
export async function findGap(
  sql: Sql,
  chain: number,
  demand: Demand,
  archived: readonly BlockRange[],
): Promise<Gap | undefined> {
  for (let gap = firstGap(demand, archived); gap; ) {
    if (demand.needs === "blocks") return { ...gap, demand, contracts: "*" };
    if (demand.needs === "first block" && gap.from === demand.from) return { ...gap, demand, contracts: "*" };
    const { contracts, to } = await findUncovered(sql, chain, demand.deployment, gap);
    if (contracts.length > 0) return { from: gap.from, to, demand, contracts };
    gap = firstGap({ from: to + 1, to: demand.to }, archived);
  }
  return undefined;
}

export interface HistoryFetcherOptions {
  readonly target: ArchiveTarget;
  readonly source: BlockSource;
  readonly history: HistorySource | undefined;
}

/** Gives the function that fetches a batch from the start of a gap: from history files where it can, else from `source`. */
export function createHistoryFetcher({
  target,
  source,
  history,
}: HistoryFetcherOptions): (gap: Gap, reading: ChainReading) => Promise<void> {
  const batchBlocks = new Map<unknown, number>();
  /** By deployment, whether its log last said that history comes from files. */
  const usesFiles = new Map<number, boolean>();

  async function fetchBlocks(
    from: Pick<HistorySource, "blocks">,
    gap: BlockRange,
    reading: ChainReading,
  ): Promise<void> {
    const size = batchBlocks.get(from) ?? MIN_BATCH_BLOCKS;
    const batch = { from: gap.from, to: Math.min(gap.to, gap.from + size - 1) };
    const started = Date.now();
    await archiveBlocks(from.blocks(batch, reading), target);
    const pace = (batch.to - batch.from + 1) / Math.max(1, Date.now() - started);
    batchBlocks.set(from, Math.max(MIN_BATCH_BLOCKS, Math.min(8 * size, Math.round(pace * BATCH_MS))));
  }

  async function fetchContracts(
    files: HistorySource,
    ids: readonly string[],
    range: BlockRange,
    reading: ChainReading,
  ): Promise<void> {
    let batch = new ContractBatch(target.chain);
    async function write(): Promise<void> {
      if (batch.isEmpty) return;
      await batch.write(target.sql);
      target.onWritten();
      batch = new ContractBatch(target.chain);
    }
    for await (const part of files.contracts(ids, range, { ...reading, deadline: Date.now() + BATCH_MS })) {
      batch.add(part);
      if (batch.size >= SEGMENT_BYTES) await write();
    }
    await write();
  }

  async function logSource({ demand: { deployment }, from }: Gap, isFiles: boolean): Promise<void> {
    if (!history || (usesFiles.get(deployment) ?? false) === isFiles) return;
    usesFiles.set(deployment, isFiles);
    const message = `From block ${from}, history comes ${isFiles ? "from history files" : "in whole blocks: no history file can give it"}.`;
    await appendLogLines(target.sql, deployment, [{ level: "info", blockHeight: null, message }]);
  }

  return async (gap, reading) => {
    const next = (await history?.ranges(reading))?.find(({ to }) => to >= gap.from);
    if (!history || !next || next.from > gap.from) {
      await logSource(gap, false);
      return await fetchBlocks(source, { from: gap.from, to: Math.min(gap.to, (next?.from ?? Infinity) - 1) }, reading);
    }
    const range = { from: gap.from, to: Math.min(gap.to, next.to) };
    // Its handlers say what else they need once they have run on that block.
    if (gap.demand.needs === "first block" && gap.contracts === "*") range.to = range.from;
    if (gap.contracts === "*" && range.to - range.from < MIN_FILE_BLOCKS) {
      const isOnNode = await source.blockId(range.from, reading.anchor, reading.signal).catch(() => undefined);
      if (isOnNode) return await fetchBlocks(source, range, reading);
    }
    await logSource(gap, true);
    if (gap.contracts === "*") await fetchBlocks(history, range, reading);
    else await fetchContracts(history, gap.contracts, range, reading);
  };
}
