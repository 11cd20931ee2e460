import {
  type DetailedTransaction,
  limitRange,
  readBlockDetails,
  readBlockHeaders,
  readBlockTime,
  readTransactionDetails,
  readTransactions,
} from "@forc-index/archive";
import type { BlockDetails, BlockRange, TransactionDetails } from "@forc-index/chain";
import type { Matcher } from "@forc-index/handlers";
import { addDetails, DETAILS_PER_SLICE, hasRows } from "../add-details.ts";
import type { SliceRun } from "../slices.ts";

export interface ArchivedBlock {
  readonly height: number;
  /** Unix seconds. */
  readonly time: number;
  /** That of the block before, where an interval's handler may run. */
  readonly timeBefore?: number;
  /** There where a block handler may run, and with `transactions = true`. */
  readonly id?: string;
  readonly details?: BlockDetails;
  readonly transactions: DetailedTransaction[];
}

export interface ArchivedBlocks extends BlockRange {
  /** In order. Those in which no handler can run may be left out. */
  readonly blocks: readonly ArchivedBlock[];
}

/** With block handlers, every block's header is read. */
const MAX_HEADERS = 20_000;

/** The archive has no transaction that lacks receipts, such as a deployment or a fee mint. The header names them all. */
async function addOtherTransactions(run: SliceRun, blocks: readonly ArchivedBlock[]): Promise<void> {
  const lacked = blocks.flatMap((block) => {
    const known = new Set(block.transactions.map(({ index }) => index));
    const all =
      block.details?.transactionIds.map((id, index) => ({ id, index, blockHeight: block.height, block })) ?? [];
    return all.filter(({ index }) => !known.has(index));
  });
  const found = await readTransactionDetails(run, lacked);
  for (const [at, { block, ...place }] of lacked.entries()) {
    const details = found[at] as TransactionDetails;
    block.transactions.push({ ...place, blockTime: block.time, succeeded: details.succeeded, receipts: [], details });
  }
  for (const { transactions } of blocks) transactions.sort((a, b) => a.index - b.index);
}

async function addHeaders(
  run: SliceRun,
  read: ArchivedBlocks,
  { wantsAllTransactions }: Matcher,
): Promise<ArchivedBlocks> {
  const kept = read.blocks.slice(0, DETAILS_PER_SLICE);
  const headers = await readBlockDetails(
    run,
    kept.map(({ height }) => height),
  );
  const blocks = kept.map((block, at) => ({ ...block, id: headers[at]?.id, details: headers[at] }));
  if (wantsAllTransactions) await addOtherTransactions(run, blocks);
  return { from: read.from, to: (read.blocks[kept.length]?.height ?? read.to + 1) - 1, blocks };
}

/** The first blocks from `from` on, with about `bytes` of the archive, and all that the handlers will be given of them. */
export async function readBlocks(
  run: SliceRun,
  matcher: Matcher,
  from: number,
  bytes: number,
): Promise<ArchivedBlocks> {
  const { sql, chain, indexer, range } = run;
  const { plan } = indexer;
  const contracts = matcher.wantsEverything ? "*" : indexer.contracts;
  const visitsAll = plan.transactions && matcher.wantsAllTransactions;
  const readsHeaders = matcher.wantsBlocks || visitsAll;
  const last = readsHeaders ? Math.min(range.to, from + MAX_HEADERS) : range.to;
  const limited = await limitRange(sql, chain, contracts, { from, to: last }, bytes);
  const archived = await readTransactions(sql, chain, contracts, limited);
  const { to, transactions } = plan.transactions
    ? await addDetails(run, archived, limited.to, (each) => matcher.wantsEverything || hasRows(indexer, each))
    : { to: limited.to, transactions: archived };

  const byHeight = new Map<number, ArchivedBlock>();
  if (readsHeaders || from === plan.startBlock) {
    const headers = await readBlockHeaders(sql, chain, { from, to: readsHeaders ? to : from });
    const firstBefore = matcher.wantsTimes && from > plan.startBlock ? await readBlockTime(run, from - 1) : undefined;
    for (const [at, header] of headers.entries()) {
      const { height, time } = header;
      const timeBefore = headers[at - 1]?.time ?? firstBefore;
      const isVisited = visitsAll || height === plan.startBlock || matcher.runsAt(height, time, timeBefore);
      if (isVisited) byHeight.set(height, { ...header, timeBefore, transactions: [] });
    }
  }
  for (const transaction of transactions) {
    const { blockHeight: height, blockTime: time } = transaction;
    if (!byHeight.has(height)) byHeight.set(height, { height, time, transactions: [] });
    byHeight.get(height)?.transactions.push(transaction);
  }
  const read = { from, to, blocks: [...byHeight.values()].sort((a, b) => a.height - b.height) };
  return plan.transactions ? await addHeaders(run, read, matcher) : read;
}
