import { ContractBatch, SEGMENT_BYTES } from "@forc-index/archive";
import type { ChainReading, HistorySource } from "@forc-index/archive/history";
import type { BlockRange } from "@forc-index/chain";
import {
  appendLogLines,
  countFetched,
  describeMissing,
  type HistoryStep,
  isNode,
  planHistory,
  reportMissingBlocks,
  type SourceName,
} from "@forc-index/registry";
import { type ArchiveTarget, archiveBlocks } from "./archive-blocks.ts";
import { type Gap, needsOf } from "./find-gap.ts";
import type { Sources } from "./sources.ts";

/** History is fetched for one namespace after another, in batches of about this long. */
const BATCH_MS = 2000;
/** On a slow node a shorter batch would be spent filling and draining the pipeline of requests. */
const MIN_BATCH_BLOCKS = 500;
/** Fewer than these are not worth reading a whole file for, or a request against HyperFuel's rate limit. */
const FEW_BLOCKS = 100;
/** An empty block takes no room, yet the node has to serve it, so each whole block counts as this much more. */
const BLOCK_REQUEST_BYTES = 1024;

/** Gives the function that fetches a batch from the start of a gap. That gives false if nothing can be fetched now. */
export function createHistoryFetcher(
  given: ArchiveTarget,
  sources: Sources,
): (gap: Gap, reading: ChainReading) => Promise<boolean> {
  const { node } = sources;
  let historyBytes = 0;
  function onWritten(bytes: number): void {
    historyBytes += bytes;
    given.onWritten(bytes);
  }
  const target = { ...given, onWritten };
  const batchBlocks = new Map<SourceName, number>();
  /** By deployment, the source that its log last named. The node goes without saying until there has been another. */
  const logged = new Map<number, SourceName>();

  async function fetchBlocks(name: SourceName, gap: BlockRange, reading: ChainReading): Promise<void> {
    const size = batchBlocks.get(name) ?? MIN_BATCH_BLOCKS;
    const batch = { from: gap.from, to: Math.min(gap.to, gap.from + size - 1) };
    const started = Date.now();
    const blocks = await archiveBlocks((sources.history(name) ?? node).blocks(batch, reading), target);
    historyBytes += blocks * BLOCK_REQUEST_BYTES;
    const ms = Math.max(1, Date.now() - started);
    // The aggregator may have given way to GraphQL meanwhile.
    sources.recordSpeed(isNode(name) ? node.protocol() : name, blocks, ms);
    batchBlocks.set(name, Math.max(MIN_BATCH_BLOCKS, Math.min(8 * size, Math.round((blocks / ms) * BATCH_MS))));
  }

  async function fetchContracts(
    source: HistorySource,
    ids: readonly string[],
    range: BlockRange,
    reading: ChainReading,
  ): Promise<void> {
    let batch = new ContractBatch(target.chain);
    async function write(): Promise<void> {
      if (batch.isEmpty) return;
      await batch.write(target.sql);
      target.onWritten(batch.size);
      batch = new ContractBatch(target.chain);
    }
    for await (const part of source.contracts(ids, range, { ...reading, deadline: Date.now() + BATCH_MS })) {
      batch.add(part);
      if (batch.size >= SEGMENT_BYTES) await write();
    }
    await write();
  }

  async function logSource({ demand: { deployment }, from }: Gap, name: SourceName): Promise<void> {
    const before = logged.get(deployment);
    if (before === name || (isNode(name) && !before)) return;
    logged.set(deployment, name);
    const message = `From block ${from}, history comes from ${isNode(name) ? "the node" : name}.`;
    await appendLogLines(target.sql, deployment, [{ level: "info", blockHeight: null, message }]);
  }

  async function fetchBatch(gap: Gap, reading: ChainReading): Promise<boolean> {
    const { demand, contracts } = gap;
    const offers = await sources.refresh(reading);
    const step = planHistory(offers, gap, needsOf(demand))[0] as HistoryStep;
    if (step.source === null) {
      if (gap.from === demand.from) await reportMissingBlocks(target.sql, demand.deployment, describeMissing(step));
      return false;
    }
    const source = sources.history(step.source);
    // Its handlers say what else they need once they have run on that block.
    const range = {
      from: step.from,
      to: source && contracts === "*" && demand.needs === "first block" ? step.from : step.to,
    };
    const [fromNode] = planHistory(
      offers.filter(({ name }) => isNode(name)),
      range,
      "blocks",
    );
    const isFew = range.to - range.from < FEW_BLOCKS && (contracts === "*" || step.source === "HyperFuel");
    const waitMs = source?.waitMs() ?? 0;
    if (source && fromNode?.source && (isFew || fromNode.seconds * 1000 < waitMs)) {
      await fetchBlocks(fromNode.source, range, reading);
      return true;
    }
    if (waitMs > 0) return false;
    await logSource(gap, step.source);
    if (source && contracts !== "*") await fetchContracts(source, contracts, range, reading);
    else await fetchBlocks(step.source, range, reading);
    return true;
  }

  return (gap, reading) => {
    historyBytes = 0;
    return fetchBatch(gap, reading).finally(() => countFetched(target.sql, gap.demand.deployment, { historyBytes }));
  };
}
