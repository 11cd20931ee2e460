import type { BlockRange } from "@forc-index/chain";
import type { Item, Session } from "@forc-index/handlers";
import type { TableWriter } from "@forc-index/tables";
import type { Indexer } from "../indexer.ts";
import { createWriters, forEachInBursts, indexRows, type SliceRun } from "../slices.ts";
import { createBlockDecoder, type DecodedBlock } from "./decode-block.ts";
import { type ArchivedBlock, type ArchivedBlocks, readBlocks } from "./read-blocks.ts";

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
  const { matcher, subscriptions } = handlers;
  const decodeBlock = createBlockDecoder(handlers);
  const currentIndexer = (): Indexer => run.indexer.withChildren(cache.children.all);
  const preprocesses = subscriptions.map((each) => each.kind === "event" && each.preprocesses);
  let buffered: ArchivedBlocks | undefined;

  return {
    async take({ from, to }: BlockRange, size: number): Promise<DecodedBatch> {
      if (!buffered || from < buffered.from || from > buffered.to) {
        const bytes = Math.ceil(run.sliceBytes * Math.min(1, size / sizer.max));
        buffered = await readBlocks({ ...run, indexer: currentIndexer() }, matcher, from, bytes);
      }
      const batch = { from, to: Math.min(to, buffered.to), blocks: [] as DecodedBlock[], sizes: [] as number[] };
      const toPreprocess: Item[] = [];
      let total = 0;
      const indexer = currentIndexer();
      const { sink, writers } = createWriters(indexer);
      const taken: ArchivedBlock[] = [];
      await forEachInBursts(buffered.blocks, (archived) => {
        if (archived.height < from) return;
        if (total >= size) batch.to = Math.min(batch.to, archived.height - 1);
        if (archived.height > batch.to) return;
        const block = decodeBlock(archived, indexer, sink);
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
