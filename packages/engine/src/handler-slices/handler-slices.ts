import { setImmediate as nextTick } from "node:timers/promises";
import type { BlockRange, ContractCaller } from "@forc-index/chain";
import { describeError, UserError } from "@forc-index/errors";
import { BatchFault, preprocess, SandboxFault } from "@forc-index/handlers";
import type { Slice } from "@forc-index/registry";
import type { PrepareSlice, SliceRun } from "../slices.ts";
import { createBlockFeed, type DecodedBatch } from "./block-feed.ts";
import { type BatchOutcome, runBatch } from "./run-batch.ts";
import { type Session, takeUsedMs } from "./session.ts";

/** The size by which a batch shrinks when nothing tells which of its blocks failed. */
const SHRINKING = 4;
/** Well within the time after which the sandbox cuts a batch short, as the rest of it would be decoded twice. */
const AIMED_BATCH_MS = 300;

/** Says which block is to blame where the batch has just one, and else has the next batch be smaller. */
function placeFault(session: Session, batch: DecodedBatch, error: unknown): unknown {
  const own = error instanceof UserError ? new SandboxFault(describeError(error)) : error;
  const fault = own instanceof SandboxFault ? new BatchFault(own, undefined) : own;
  if (!(fault instanceof BatchFault) || fault.height !== undefined) return fault;
  if (batch.blocks.length <= 1) return new BatchFault(fault.fault, batch.blocks[0]?.height ?? batch.from);
  session.nextSize = (batch.sizes.at(-2) as number) / SHRINKING;
  return fault;
}

/** Makes slices that have been through the handlers. The next batch is decoded while the sandbox has this one. */
export function prepareWithHandlers(run: SliceRun, session: Session, caller: ContractCaller | undefined): PrepareSlice {
  const feed = createBlockFeed(run, session);
  let ahead: DecodedBatch | undefined;
  let wasCut = false;

  function rangeFrom(from: number): BlockRange {
    const { suspect } = session;
    if (suspect === undefined || suspect < from) return { from, to: run.range.to };
    return { from, to: Math.min(run.range.to, Math.max(from, suspect - 1)) };
  }

  async function attempt(from: number, previous: Promise<boolean>): Promise<[DecodedBatch, BatchOutcome]> {
    if (from === session.suspect) {
      session.sandbox.reset();
      session.nextSize = 1 / 2;
    }
    const batch = ahead?.from === from ? ahead : await feed.take(rangeFrom(from), session.nextSize);
    const { indexer } = session;
    const looksAhead = batch.to < run.range.to && Date.now() < run.deadline && !wasCut;
    ahead = undefined;
    const answers = await preprocess({ ...run, ...session, caller }, batch.toPreprocess).catch((error: unknown) => {
      throw placeFault(session, batch, error);
    });
    const usedBefore = session.sandbox.usedMs - session.settledMs;
    const [outcome, next] = await Promise.allSettled([
      runBatch({ run, session, batch, answers, previous }),
      looksAhead ? nextTick().then(() => feed.take(rangeFrom(batch.to + 1), session.nextSize)) : undefined,
    ]);
    if (outcome.status === "rejected") throw placeFault(session, batch, outcome.reason);
    if (session.indexer !== indexer) feed.forget();
    else if (next.status === "fulfilled") ahead = next.value;

    const used = batch.sizes[batch.blocks.findLastIndex(({ height }) => height <= outcome.value.to)] ?? 0;
    const tookMs = session.sandbox.usedMs - session.settledMs - usedBefore;
    const timely = tookMs > AIMED_BATCH_MS / 2 ? (used * AIMED_BATCH_MS) / tookMs : Infinity;
    wasCut = outcome.value.to < batch.to;
    session.nextSize = Math.max(1, Math.min(2 * (wasCut ? used : session.nextSize), timely, session.batchSize));
    return [batch, outcome.value];
  }

  return async (from, previous): Promise<Slice> => {
    let [batch, outcome] = await attempt(from, previous);
    // The first block is run again for as long as it registers contracts that did something in it.
    while (outcome.to < from) [batch, outcome] = await attempt(from, previous);
    const { to, versions, lines } = outcome;
    const writers = await batch.rowsUpTo(to);
    const children = session.unsaved.filter(({ startBlock }) => startBlock <= to);
    session.unsaved = session.unsaved.filter(({ startBlock }) => startBlock > to);
    const { wantsBlocks, wantsEverything } = session.matcher;
    const readsEveryBlock = wantsBlocks || wantsEverything || session.indexer.contracts === "*";
    const largest = new Map(session.largest);
    return {
      from,
      to,
      writers,
      handled: { versions, children, lines, largest, readsEveryBlock, handlerMs: takeUsedMs(session) },
    };
  };
}
