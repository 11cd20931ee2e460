import { readSmallChunks, type SmallRead } from "@forc-index/archive";
import type { Sql } from "@forc-index/postgres";
import { commitSlicesTogether, type DueDeployment, type Slice } from "@forc-index/registry";
import type { Indexer } from "./indexer.ts";
import { indexRows } from "./slices.ts";

/**
 * At the tip most deployments get a row or two from a block, and a job and a transaction for each would be most of
 * the work. So the small slices of those without handlers share one turn, whatever their namespaces.
 */

const MAX_BLOCKS = 10;
/** Of the archive, for one deployment and for all together. */
const MAX_SLICE_BYTES = 32 * 1024;
const MAX_TURN_BYTES = 1024 * 1024;
/** The first ones' subscribers are served while the others are being written. */
const SLICES_PER_COMMIT = 25;

export interface SharedTurn {
  readonly sql: Sql;
  /** Each has one connection, and a deployment always gets the same, which then has its statements prepared. */
  readonly commitPools: readonly Sql[];
  readonly loadIndexer: (due: DueDeployment) => Promise<Indexer | undefined>;
  /** Takes the deployments that need a turn of their own. */
  readonly handOver: (due: readonly DueDeployment[]) => void;
  readonly onError: (error: unknown) => void;
}

interface SmallSlice extends SmallRead {
  readonly due: DueDeployment;
  readonly indexer: Indexer;
  readonly to: number;
}

/** The smallest first. */
async function findSmallSlices({ sql, loadIndexer }: SharedTurn, all: readonly DueDeployment[]): Promise<SmallSlice[]> {
  const reads = new Map<string, Awaited<ReturnType<typeof readSmallChunks>>>();
  const found: SmallSlice[] = [];
  for (const due of all) {
    const { chain, queue, stalled, nextBlock: from, archivedTo: to } = due;
    if (queue !== "tip" || stalled || to - from >= MAX_BLOCKS) continue;
    // Its own turn will meet the same error, and report it.
    const indexer = await loadIndexer(due).catch(() => undefined);
    if (!indexer || indexer.plan.handlers || indexer.plan.transactions) continue;
    const key = `${chain} ${from} ${to}`;
    const read = reads.get(key) ?? (await readSmallChunks(sql, chain, { from, to }, MAX_TURN_BYTES));
    reads.set(key, read);
    const own = read(indexer.contracts);
    if (own && own.size <= MAX_SLICE_BYTES) found.push({ ...own, due, indexer, to });
  }
  let room = MAX_TURN_BYTES;
  return found
    .sort((left, right) => left.size - right.size)
    .filter(({ size }) => {
      room -= size;
      return room >= 0;
    });
}

export async function takeSharedTurn(turn: SharedTurn, all: readonly DueDeployment[]): Promise<void> {
  const { commitPools, handOver, onError } = turn;
  const small = await findSmallSlices(turn, all).catch((error: unknown) => {
    onError(error);
    return [];
  });
  const sharing = new Set(small.map(({ due }) => due));
  handOver(all.filter((due) => !sharing.has(due)));

  async function commit(sql: Sql, group: readonly SmallSlice[], previous: Promise<void>): Promise<void> {
    try {
      const slices = new Map<number, Slice>();
      for (const { due, indexer, to, transactions } of group) {
        slices.set(due.id, {
          from: due.nextBlock,
          to,
          reachesTip: true,
          writers: await indexRows(indexer, transactions),
        });
      }
      await previous;
      await commitSlicesTogether(sql, slices);
    } catch (error) {
      // Apart, only the one that is at fault will fail.
      onError(error);
      handOver(group.map(({ due }) => due));
    }
  }

  async function commitAll(sql: Sql, place: number): Promise<void> {
    const own = small.filter(({ due }) => due.id % commitPools.length === place);
    let writing = Promise.resolve();
    for (let start = 0; start < own.length; start += SLICES_PER_COMMIT) {
      const previous = writing;
      writing = commit(sql, own.slice(start, start + SLICES_PER_COMMIT), previous);
      await previous;
    }
    await writing;
  }
  await Promise.all(commitPools.map(commitAll));
}
