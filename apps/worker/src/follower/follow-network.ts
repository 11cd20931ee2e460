import { setMaxListeners } from "node:events";
import type { HistorySource } from "@forc-index/archive/history";
import type { Anchor, BlockSource, FindMissingContracts } from "@forc-index/chain";
import { describeError } from "@forc-index/errors";
import type { Sql } from "@forc-index/postgres";
import { type Chain, type ChangeListener, type NetworkEntry, recordHead, reportNetwork } from "@forc-index/registry";
import type { Logger } from "pino";
import { repeat } from "../repeat.ts";
import { createWaker } from "../waker.ts";
import { checkContracts } from "./check-contracts.ts";
import { type ArchiveFiller, fillArchive } from "./fill-archive.ts";
import { headOn, identifyChain } from "./identify-chain.ts";
import { createSources, type Sources } from "./sources.ts";

const REPORT_MS = 500;
const CHECK_MS = 1000;
/** One failed poll, or a moment's lag behind a load balancer, is not yet a stall. */
const PATIENCE_MS = 2000;
/** How often the node is asked for its first block, which moves when it is restarted from a snapshot. */
const FIRST_HEIGHT_MS = 5000;

export interface FollowedNetwork extends NetworkEntry {
  readonly source: BlockSource;
  readonly findMissing: FindMissingContracts;
  /** Whether its nodes are on this machine or its private network. */
  readonly isLocal: boolean;
  /** Opens the faster sources of old blocks, anew for each chain that the node serves. */
  readonly openHistory: () => HistorySource[];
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
  const [polls, reports, checks] = [createWaker(signal), createWaker(signal), createWaker(signal)];
  const logError = (error: unknown): void =>
    logger.warn({ network: name, err: error }, "following failed, and will be retried");
  let following: { chain: Chain; sources: Sources; filler: ArchiveFiller; stop: AbortController } | undefined;
  let lastGoodPoll = Date.now();
  let trouble: string | null = null;
  let lastRecorded = 0;
  let firstHeightAt = 0;

  async function leaveChain(): Promise<void> {
    following?.stop.abort();
    await following?.filler.done;
    following = undefined;
  }

  function joinChain(chain: Chain, firstHeight: number): NonNullable<typeof following> {
    logger.info({ network: name, chain: chain.id, height: chain.head.height }, "following a chain");
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const sources = createSources({
      node: source,
      firstHeight,
      isLocal: network.isLocal,
      history: network.openHistory(),
    });
    const filler = fillArchive({
      sql,
      sources,
      network: name,
      chain: chain.id,
      chainId: chain.fuelChainId,
      signal: stop.signal,
      onBlocks: () => schedule(chain.id),
      onError: logError,
      head: () => (following?.chain ?? chain).head,
    });
    lastRecorded = 0;
    return { chain, sources, filler, stop };
  }

  /** Reads of blocks that the node no longer has would be retried for ever, so they are started afresh. */
  async function stayOn(chain: Chain, head: Anchor): Promise<NonNullable<typeof following>> {
    if (following && Date.now() < firstHeightAt) return following;
    const known = following?.sources.firstHeight;
    const firstHeight = await source.firstHeight({ anchor: head, signal }).catch((error: unknown) => {
      if (known === undefined) throw error;
      return known;
    });
    firstHeightAt = Date.now() + FIRST_HEIGHT_MS;
    if (following && firstHeight === known) return following;
    await leaveChain();
    // The node may also lack the block that the chain was last known by.
    following = joinChain(chain.head.height < firstHeight ? { ...chain, head } : chain, firstHeight);
    return following;
  }

  async function poll(): Promise<void> {
    const chain = following?.chain ?? (await identifyChain(sql, name, source, signal));
    const started = performance.now();
    const head = await headOn(chain, source, signal);
    if (!head) return await leaveChain();
    const joined = await stayOn(chain, head);
    if (head.height < chain.head.height) {
      trouble = `The node is at block ${head.height}, below the ${chain.head.height} that it had reached. If it was reset, its first block will show that.`;
    } else {
      if (head.height > chain.head.height || Date.now() - lastRecorded > REPORT_MS) {
        // A chain that was restarted from a snapshot has no block 1, and is known by its head alone.
        const firstBlockId =
          chain.firstBlockId ?? (head.height < 1 ? null : await source.blockId(1, head, signal).catch(() => null));
        const seen = { ...chain, firstBlockId, head: { height: head.height, id: head.id } };
        const mayHaveNewcomers = lastRecorded === 0;
        lastRecorded = Date.now();
        await recordHead(sql, name, seen, performance.now() - started);
        if (mayHaveNewcomers) checks.wake();
        joined.chain = seen;
        joined.filler.wake();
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
  source.watch?.(polls.wake, signal);
  await Promise.all([
    repeat(signal, noteTrouble, poll).then(leaveChain),
    repeat(signal, logError, async () => {
      if (following) await checkContracts(sql, following.chain.id, network.findMissing, signal);
      await checks.sleep(CHECK_MS);
    }),
    repeat(signal, logError, async () => {
      const tip = Date.now() - lastGoodPoll > PATIENCE_MS ? trouble : null;
      await reportNetwork(sql, name, {
        tip,
        fetch: following?.filler.problem() ?? null,
        sources: following?.sources.offers(),
      });
      await reports.sleep(REPORT_MS);
    }),
  ]);
  stopListening();
}
