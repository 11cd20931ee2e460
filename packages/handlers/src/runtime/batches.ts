import { show } from "@forc-index/schema/values";
import { BATCH_LINES, BATCH_SCANNED_ROWS, BATCH_WRITES } from "./limits.ts";
import type { Batch, BatchResult, Change, ConsoleLine, Discovery, Host, ReadKey, ThrownError } from "./protocol.ts";
import type { Runtime } from "./runtime.ts";

export function describeFailure(error: unknown): ThrownError {
  if (error instanceof Error) return { message: String(error), stack: String(error.stack ?? "") };
  return { message: `It threw ${show(error)}.`, stack: "" };
}

export interface Batches {
  run(batch: Batch): BatchResult;
  /** For each item, the reads that its preprocessor waits for. One that fails will fail again, in its turn. */
  discover(discovery: Discovery): ReadKey[][];
}

export function createBatches(runtime: Runtime, host: Host): Batches {
  const { progress } = host;
  const announced = new Set<string>();
  let started = false;

  /** Only the indexer's first `setup` keeps its writes, or the rows would depend on when processes restart. */
  function setUpAgain(): void {
    runtime.height = null;
    runtime.handlers.forEach(({ subscription }, index) => {
      if (subscription.kind === "setup") runtime.run([index, { blockHeight: 0, timestamp: "" }, null], new Map());
    });
    runtime.endBlock(undefined);
  }

  /** The first height that this batch has no right to run, as it lacks what a new child did there. */
  function announceChildren(height: number): number {
    const children = [...runtime.children].flatMap(([key, child]) => (announced.has(key) ? [] : [child]));
    for (const key of runtime.children.keys()) announced.add(key);
    return (children.length > 0 ? host.ask<number | null>({ ask: "children", height, children }) : null) ?? Infinity;
  }

  return {
    run({ first, blocks, answers }: Batch): BatchResult {
      const known = new Map(answers);
      const changes: Change[] = [];
      const lines: ConsoleLine[] = [];
      let finished = 0;
      let place = 0;
      let stopBefore = Infinity;
      runtime.usage.batchScanned = 0;
      try {
        if (!started && !first) setUpAgain();
        started = true;
        lines.push(...runtime.takeLines());
        for (const { height, items, whole } of blocks) {
          if (height >= stopBefore) break;
          runtime.height = height;
          runtime.whole = whole;
          try {
            for (const item of items) {
              progress.item = place++;
              runtime.run(item, known);
            }
          } catch (error) {
            // It may have failed only for want of a child's earlier events.
            if (announceChildren(height) > height) throw error;
            host.drain();
            stopBefore = height;
          }
          if (runtime.children.size > 0) stopBefore = Math.min(stopBefore, announceChildren(height));
          const isKept = height < stopBefore;
          runtime.endBlock(isKept ? changes : undefined);
          if (runtime.lines.length > 0) lines.push(...runtime.takeLines().filter(() => isKept));
          if (isKept) finished++;
          const isFull = changes.length >= BATCH_WRITES || lines.length >= BATCH_LINES;
          if (progress.endSoon || isFull || runtime.usage.batchScanned >= BATCH_SCANNED_ROWS) break;
        }
      } catch (error) {
        return { finished: 0, changes: [], lines: runtime.takeLines(), failure: describeFailure(error) };
      }
      progress.item = -1;
      for (const cache of runtime.caches.values()) cache.endBatch();
      return { finished, changes, lines };
    },

    discover({ items, answers }: Discovery): ReadKey[][] {
      const known = new Map(answers);
      return items.map((item, place) => {
        const reading = { height: item[1].blockHeight, answers: known, missing: [], count: 0 };
        progress.item = place;
        try {
          runtime.preprocess(item, reading);
        } catch {
          host.drain();
        }
        return reading.missing;
      });
    },
  };
}
