import { limitRange, readBlockHeaders, readTransactions } from "@forc-index/archive";
import type { BlockRange } from "@forc-index/chain";
import type { Item, Session } from "@forc-index/handlers";
import type { TableWriter } from "@forc-index/tables";
import type { Indexer } from "../indexer.ts";
import { createWriters, forEachInBursts, indexRows, type SliceRun } from "../slices.ts";
import { type ArchivedBlock, type DecodedBlock, decodeBlock } from "./decode-block.ts";

/** With block handlers, every block's header is read. */
const MAX_HEADERS = 20_000;
/** A node takes far longer over an event than a handler does. */
const PREPROCESSED_WEIGHT = 25;

export interface DecodedBatch extends BlockRange {
  /** Those with rows or items. */
  readonly blocks: readonly DecodedBlock[];
  /** For each of them, the size of the batch up to its end. */
  readonly sizes: readonly number[];
  readonly toPreprocess: readonly Item[];
  /** The zero-code tables' rows of its blocks up to this one. */
  rowsUpTo(height: number): Promise<TableWriter[]>;
}

export interface BlockFeed {
  /** Whole blocks from the start of a range, until they hold `size` events. */
  take(range: BlockRange, size: number): Promise<DecodedBatch>;
  /** What was read before the session had its newest children is of no use. */
  forget(): void;
}

export function createBlockFeed(run: SliceRun, { handlers, cache, sizer }: Session): BlockFeed {
  const { sql, chain, range, sliceBytes } = run;
  const { matcher, subscriptions, plan } = handlers;
  const currentIndexer = (): Indexer => run.indexer.withChildren(cache.children.all);
  const preprocesses = subscriptions.map((each) => each.kind === "event" && each.preprocesses);
  let buffered: (BlockRange & { readonly blocks: readonly ArchivedBlock[] }) | undefined;

  async function read(from: number, bytes: number): Promise<NonNullable<typeof buffered>> {
    const contracts = matcher.wantsEverything ? "*" : currentIndexer().contracts;
    const last = matcher.wantsBlocks ? Math.min(range.to, from + MAX_HEADERS) : range.to;
    const { to } = await limitRange(sql, chain, contracts, { from, to: last }, bytes);
    const blocks = new Map<number, ArchivedBlock>();
    if (matcher.wantsBlocks || from === plan.startBlock) {
      for (const header of await readBlockHeaders(sql, chain, { from, to: matcher.wantsBlocks ? to : from }))
        blocks.set(header.height, { height: header.height, header, transactions: [] });
    }
    for (const transaction of await readTransactions(sql, chain, contracts, { from, to })) {
      const height = transaction.blockHeight;
      if (!blocks.has(height)) blocks.set(height, { height, transactions: [] });
      blocks.get(height)?.transactions.push(transaction);
    }
    return { from, to, blocks: [...blocks.values()] };
  }

  return {
    async take({ from, to }: BlockRange, size: number): Promise<DecodedBatch> {
      if (!buffered || from < buffered.from || from > buffered.to) {
        buffered = await read(from, Math.ceil(sliceBytes * Math.min(1, size / sizer.max)));
      }
      const batch = { from, to: Math.min(to, buffered.to), blocks: [] as DecodedBlock[], sizes: [] as number[] };
      const toPreprocess: Item[] = [];
      let total = 0;
      const indexer = currentIndexer();
      const { sink, writers } = createWriters();
      const taken: ArchivedBlock[] = [];
      await forEachInBursts(buffered.blocks, (archived) => {
        if (archived.height < from) return;
        if (total >= size) batch.to = Math.min(batch.to, archived.height - 1);
        if (archived.height > batch.to) return;
        const block = decodeBlock(archived, indexer, matcher, archived.height === plan.startBlock, sink);
        if (block.rows + block.items.length === 0) return;
        total += Math.max(block.rows / 2, block.items.length);
        for (const item of block.items) {
          if (!preprocesses[item[0]]) continue;
          toPreprocess.push(item);
          total += PREPROCESSED_WEIGHT;
        }
        taken.push(archived);
        batch.blocks.push(block);
        batch.sizes.push(total);
      });
      // A batch is seldom cut short, and then its rows are made again.
      const rowsUpTo = async (last: number): Promise<TableWriter[]> =>
        last >= batch.to
          ? writers()
          : await indexRows(
              indexer,
              taken.flatMap(({ height, transactions }) => (height <= last ? transactions : [])),
            );
      return { ...batch, toPreprocess, rowsUpTo };
    },
    forget(): void {
      buffered = undefined;
    },
  };
}
