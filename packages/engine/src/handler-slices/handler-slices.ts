import { setImmediate as nextTick } from "node:timers/promises";
import { describeError, UserError } from "@forc-index/errors";
import { BatchFault, type BatchOutcome, preprocess, runBatch, SandboxFault, type Session } from "@forc-index/handlers";
import type { Slice } from "@forc-index/registry";
import type { PrepareSlice, SliceRun } from "../slices.ts";
import { createBlockFeed, type DecodedBatch } from "./block-feed.ts";

/** Says which block is to blame where the batch has just one, and else has the next batch be smaller. */
function locateFault({ sizer }: Session, batch: DecodedBatch, error: unknown): unknown {
  const own = error instanceof UserError ? new SandboxFault(describeError(error)) : error;
  const fault = own instanceof SandboxFault ? new BatchFault(own, undefined) : own;
  if (!(fault instanceof BatchFault) || fault.height !== undefined) return fault;
  if (batch.blocks.length <= 1) return new BatchFault(fault.fault, batch.blocks[0]?.height ?? batch.from);
  sizer.shrinkBelow(batch.sizes.at(-2) as number);
  return fault;
}

/** Makes slices that have been through the handlers. The next batch is decoded while the sandbox has this one. */
export function prepareWithHandlers(run: SliceRun, session: Session): PrepareSlice {
  const { handlers, cache, sizer, retry, meter } = session;
  const feed = createBlockFeed(run, session);
  const takeBatch = (from: number): Promise<DecodedBatch> =>
    feed.take(retry.limit({ from, to: run.range.to }), sizer.next);
  let ahead: DecodedBatch | undefined;
  let wasCut = false;

  async function attempt(from: number, previous: Promise<boolean>): Promise<[DecodedBatch, BatchOutcome]> {
    if (retry.isDueAt(from)) {
      handlers.sandbox.reset();
      sizer.shrinkToOneBlock();
    }
    const batch = ahead?.from === from ? ahead : await takeBatch(from);
    const childrenBefore = cache.children.all;
    const looksAhead = batch.to < run.range.to && run.hasTime() && !wasCut;
    ahead = undefined;
    const answers = await preprocess({ ...run, ...handlers, caller: run.node }, batch.toPreprocess).catch(
      (error: unknown) => {
        throw locateFault(session, batch, error);
      },
    );
    const msBefore = meter.unbilledMs;
    const [outcome, next] = await Promise.allSettled([
      runBatch({ ...run, session, batch, answers, previous }),
      looksAhead ? nextTick().then(() => takeBatch(batch.to + 1)) : undefined,
    ]);
    if (outcome.status === "rejected") throw locateFault(session, batch, outcome.reason);
    if (cache.children.all !== childrenBefore) feed.forget();
    else if (next.status === "fulfilled") ahead = next.value;

    const size = batch.sizes[batch.blocks.findLastIndex(({ height }) => height <= outcome.value.to)] ?? 0;
    wasCut = outcome.value.to < batch.to;
    sizer.recordBatch(size, meter.unbilledMs - msBefore, wasCut);
    return [batch, outcome.value];
  }

  return async (from, previous): Promise<Slice> => {
    let [batch, outcome] = await attempt(from, previous);
    // The first block is run again for as long as it registers contracts that did something in it.
    while (outcome.to < from) [batch, outcome] = await attempt(from, previous);
    const { to, versions, lines } = outcome;
    const writers = await batch.rowsUpTo(to);
    const children = cache.children.takeUnsaved(to);
    const { wantsBlocks, wantsEverything } = handlers.matcher;
    const readsEveryBlock = wantsBlocks || wantsEverything || run.indexer.contracts === "*";
    const largest = new Map(cache.largest);
    return {
      from,
      to,
      writers,
      handled: { versions, children, lines, largest, readsEveryBlock, handlerMs: meter.take() },
    };
  };
}
