import type { Block, Transaction } from "../block.ts";
import type { Anchored } from "../block-source.ts";
import type { BlockListing, NodeLookups } from "../node/node-lookups.ts";
import { isSameTransaction, type Sampler } from "../receipts/sampling.ts";
import { SourceFailure } from "../source-failure.ts";
import { type HyperFuelPage, type PageTransaction, readTransaction } from "./hyperfuel-page.ts";

// Row ids are made from a transaction's place in its block, which HyperFuel does not give. It follows from the block
// if the page has all of it, and else from the next transaction to use the same contract, whose input points back at
// it. The node is asked only for what is left, which is mostly the page's last transaction.

export interface Settling extends Anchored {
  readonly node: NodeLookups;
  readonly sampler: Sampler;
  readonly maxInputs: number;
  readonly contracts: ReadonlySet<string> | "*";
  /** For a block that the node lacks: the transaction's place, from the inputs that come after the page. */
  readonly lookAhead: (transaction: Transaction) => Promise<number | undefined>;
}

/** A transaction on its way to being known in full. */
interface Draft {
  readonly id: string;
  readonly height: number;
  index: number | undefined;
  /** Undefined if the node has to give it. */
  transaction: Transaction | undefined;
  isSample: boolean;
}

/** Beyond this many blocks of a page, the node's own paging is faster than looking them up. */
const MAX_LISTED_WHOLE_BLOCKS = 200;
/** How a place was found, for the sampler. */
const [BY_COUNT, BY_POINTER] = [1, 2];

function groupByHeight<Item>(items: Iterable<Item>, heightOf: (item: Item) => number): Map<number, Item[]> {
  const groups = new Map<number, Item[]>();
  for (const item of items) groups.get(heightOf(item))?.push(item) ?? groups.set(heightOf(item), [item]);
  return groups;
}

const firstNumber = ({ receipts }: PageTransaction): number => receipts[0]?.number ?? 0;

function draftBlock(
  page: HyperFuelPage,
  height: number,
  given: readonly (readonly [string, PageTransaction])[],
  { sampler, maxInputs }: Settling,
): Draft[] {
  const ordered = given.toSorted(([, a], [, b]) => firstNumber(a) - firstNumber(b));
  // The block's last transaction is its fee mint.
  const isWhole = page.headers.get(height)?.transactionCount === ordered.length + 1;
  const countsInBlock = new Set(ordered.map(([, each]) => firstNumber(each))).size === ordered.length;
  let before = 0;
  return ordered
    .map(([id, each], place) => {
      const pointer = page.pointers.get(id);
      const pointed = pointer?.height === height ? pointer.index : undefined;
      const isCounted = isWhole && countsInBlock;
      const index = isCounted ? place : pointed;
      const first = isCounted ? before : index === 0 || !countsInBlock ? 0 : undefined;
      before += each.receipts.length;
      const transaction = readTransaction(id, each, { index: index ?? 0, first }, maxInputs);
      // The numbers give the order only if no receipt is missing.
      const isSure = transaction !== undefined && (pointed ?? index) === index;
      const way = index === undefined ? 0 : isCounted ? BY_COUNT : BY_POINTER;
      const isSample = transaction !== undefined && sampler.isNew(transaction, way);
      return { id, height, index: isSure ? index : undefined, transaction, isSample };
    })
    .map((draft, _, all) => (all.every(({ transaction }) => transaction) ? draft : { ...draft, index: undefined }));
}

function draftPage(page: HyperFuelPage, settling: Settling): Draft[] {
  const { contracts } = settling;
  const withReceipts = [...page.transactions].filter(([, { receipts }]) => receipts.length > 0);
  const drafts = [...groupByHeight(withReceipts, ([, { height }]) => height)]
    .sort(([a], [b]) => a - b)
    .flatMap(([height, given]) => draftBlock(page, height, given, settling));
  const last = drafts.at(-1);
  if (last) last.isSample = last.transaction !== undefined;
  const add = (id: string, height: number): unknown =>
    drafts.push({ id, height, index: undefined, transaction: undefined, isSample: false });
  // A script always has receipts.
  for (const [id, { height, receipts, row }] of page.transactions) {
    if (receipts.length === 0 && typeof row?.script === "string" && row.script !== "0x") add(id, height);
  }
  // One that an input points back to has used the contract, whether or not the reply has it.
  for (const [id, { contractId, height }] of page.pointers) {
    const isWanted = contracts !== "*" && contracts.has(contractId) && height >= page.from && height <= page.to;
    if (isWanted && !page.transactions.has(id)) add(id, height);
  }
  return drafts;
}

const contradiction = (what: string, height: number): SourceFailure =>
  new SourceFailure("different-chain", `${what} at block ${height}`);
const unsettled = (height: number): SourceFailure =>
  new SourceFailure("bad-reply", `gave too little to settle block ${height}, which the node does not have`);

/** Takes each place from the node's list of a block, and compares those that were known. */
function placeByListing(page: HyperFuelPage, height: number, drafts: readonly Draft[], listing: BlockListing): void {
  const header = page.headers.get(height) ?? listing;
  if (header.id !== listing.id) throw contradiction("is on another chain than the node", height);
  if (header.time !== listing.time) throw contradiction("disagrees with the node", height);
  for (const draft of drafts) {
    const index = listing.transactionIds.indexOf(draft.id);
    if (index < 0 || (draft.index ?? index) !== index) throw contradiction("disagrees with the node", height);
    draft.index = index;
  }
}

async function settle(page: HyperFuelPage, drafts: readonly Draft[], settling: Settling): Promise<Block[]> {
  const { node, contracts, lookAhead } = settling;
  const byHeight = groupByHeight(drafts, ({ height }) => height);
  const heights =
    contracts === "*"
      ? Array.from({ length: page.to - page.from + 1 }, (_, place) => page.from + place)
      : [...byHeight.keys()].sort((a, b) => a - b);
  const draftsAt = (height: number): Draft[] => byHeight.get(height) ?? [];
  const lacksSome = (height: number): boolean =>
    contracts === "*" && height > 0 && page.headers.get(height)?.transactionCount !== draftsAt(height).length + 1;
  const incomplete = new Set(heights.filter(lacksSome));
  if (incomplete.size > MAX_LISTED_WHOLE_BLOCKS) {
    throw new SourceFailure("bad-reply", `gave too little to settle ${incomplete.size} of ${heights.length} blocks`);
  }

  // The last block's id vouches for the chain before it.
  const listed = heights.filter(
    (height) =>
      height === heights.at(-1) ||
      incomplete.has(height) ||
      !page.headers.has(height) ||
      draftsAt(height).some(({ index, isSample }) => index === undefined || isSample),
  );
  const headers = new Map<number, Pick<Block, "id" | "time">>(page.headers);
  for (const [at, listing] of (await node.listBlocks(listed, settling)).entries()) {
    const height = listed[at] as number;
    const own = draftsAt(height);
    if (listing) {
      placeByListing(page, height, own, listing);
      headers.set(height, listing);
      const known = new Set(own.map(({ id }) => id));
      const others = (incomplete.has(height) ? listing.transactionIds.slice(0, -1) : [])
        .map((id, index) => ({ id, height, index, transaction: undefined, isSample: false }))
        .filter(({ id }) => !known.has(id));
      byHeight.set(height, [...own, ...others]);
      continue;
    }
    if (incomplete.has(height) || !headers.has(height)) throw unsettled(height);
    for (const draft of own) {
      draft.isSample = false;
      draft.index ??= draft.transaction && (await lookAhead(draft.transaction));
      if (draft.index === undefined) throw unsettled(height);
    }
  }

  const asked = heights.flatMap(draftsAt).filter(({ transaction, isSample }) => !transaction || isSample);
  const found = await node.transactions(asked as { id: string; index: number }[], settling);
  for (const [at, draft] of asked.entries()) {
    const [ours, theirs] = [draft.transaction, found[at]];
    if (!theirs) throw unsettled(draft.height);
    if (ours && !isSameTransaction({ ...ours, index: theirs.index }, theirs)) {
      throw contradiction("disagrees with the node", draft.height);
    }
    draft.transaction = theirs;
  }

  return heights.map((height) => {
    const { id, time } = headers.get(height) as Block;
    const transactions = draftsAt(height)
      .map(({ transaction, index }) => ({ ...transaction, index }) as Transaction)
      .filter(({ receipts }) => receipts.length > 0)
      .sort((a, b) => a.index - b.index);
    if (transactions.some(({ index }, at) => index === transactions[at - 1]?.index)) {
      throw new SourceFailure("bad-reply", `gives two transactions one place in block ${height}`);
    }
    return { height, id, time, transactions };
  });
}

/**
 * A page's blocks: all of them for "*", and else those in which the contracts took part, with just those transactions.
 *
 * @throws SourceFailure if HyperFuel is at fault, and any other error if the node is.
 */
export function settlePage(page: HyperFuelPage, settling: Settling): Promise<Block[]> {
  return settling.sampler.track(settle(page, draftPage(page, settling), settling));
}
