import { setMaxListeners } from "node:events";
import type { HistorySource } from "@forc-index/archive/history";
import type { BlockSource } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import type { Sql } from "@forc-index/postgres";
import { type Chain, type ChangeListener, type NetworkEntry, recordHead, reportNetwork } from "@forc-index/registry";
import type { Logger } from "pino";
import { repeat } from "../repeat.ts";
import { createWaker } from "../waker.ts";
import { type ArchiveFiller, fillArchive } from "./fill-archive.ts";
import { headOn, identifyChain } from "./identify-chain.ts";

const REPORT_MS = 500;
/** One failed poll, or a moment's lag behind a load balancer, is not yet a stall. */
const PATIENCE_MS = 2000;

export interface FollowedNetwork extends NetworkEntry {
  readonly source: BlockSource;
  /** Opens a faster source of old blocks, anew for each chain that the node serves. */
  readonly openHistory?: () => HistorySource;
  /** How often the tip is asked for. */
  readonly pollMs: number;
}

export interface FollowOptions {
  readonly sql: Sql;
  readonly listener: ChangeListener;
  readonly network: FollowedNetwork;
  readonly logger: Logger;
  readonly signal: AbortSignal;
  readonly schedule: (chain: number) => void;
}

/** Watches a network's tip, keeps its archive filled and its deployments moving, until the signal is aborted. */
export async function followNetwork({
  sql,
  listener,
  network,
  logger,
  signal,
  schedule,
}: FollowOptions): Promise<void> {
  const { name, source, pollMs } = network;
  const [polls, reports] = [createWaker(signal), createWaker(signal)];
  const logError = (error: unknown): void =>
    logger.warn({ network: name, err: error }, "following failed, and will be retried");
  let following: { chain: Chain; filler: ArchiveFiller; stop: AbortController } | undefined;
  let lastGoodPoll = Date.now();
  let trouble: string | null = null;
  let lastRecorded = 0;

  async function leaveChain(): Promise<void> {
    following?.stop.abort();
    await following?.filler.done;
    following = undefined;
  }

  function joinChain(chain: Chain): NonNullable<typeof following> {
    logger.info({ network: name, chain: chain.id, height: chain.head.height }, "following a chain");
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const filler = fillArchive({
      sql,
      source,
      history: network.openHistory?.(),
      chain: chain.id,
      chainId: chain.fuelChainId,
      signal: stop.signal,
      onBlocks: () => schedule(chain.id),
      onError: logError,
      head: () => (following?.chain ?? chain).head,
    });
    lastRecorded = 0;
    return { chain, filler, stop };
  }

  async function poll(): Promise<void> {
    following ??= joinChain(await identifyChain(sql, name, source, signal));
    const { chain, filler } = following;
    const started = performance.now();
    const head = await headOn(chain, source, signal);
    if (!head) return await leaveChain();
    if (head.height < chain.head.height) {
      trouble = `The node is at block ${head.height}, below the ${chain.head.height} that it had reached. If it was reset, its first block will show that.`;
    } else {
      if (head.height > chain.head.height || Date.now() - lastRecorded > REPORT_MS) {
        // A chain that was restarted from a snapshot has no block 1, and is known by its head alone.
        const firstBlockId =
          chain.firstBlockId ?? (head.height < 1 ? null : await source.blockId(1, head, signal).catch(() => null));
        const seen = { ...chain, firstBlockId, head: { height: head.height, id: head.id } };
        lastRecorded = Date.now();
        await recordHead(sql, name, seen, performance.now() - started);
        following.chain = seen;
        filler.wake();
        // Nothing of a new block is archived yet, and the filler says when it is.
        if (head.height === chain.head.height) schedule(chain.id);
      }
      lastGoodPoll = Date.now();
      trouble = null;
    }
    await polls.sleep(pollMs);
  }

  function noteTrouble(error: unknown): void {
    if (trouble !== describeError(error)) logError(error);
    trouble = describeError(error);
  }

  const stopListening = listener.onRegistryChange(() => {
    lastRecorded = 0;
    polls.wake();
  });
  await Promise.all([
    repeat(signal, noteTrouble, poll).then(leaveChain),
    repeat(signal, logError, async () => {
      const tip = Date.now() - lastGoodPoll > PATIENCE_MS ? trouble : null;
      await reportNetwork(sql, name, { tip, fetch: following?.filler.problem() ?? null });
      await reports.sleep(REPORT_MS);
    }),
  ]);
  stopListening();
}
