import { MAX_RUNS_PER_BLOCK } from "./limits.ts";
import type { Item, Meta, Reach, Subscription } from "./protocol.ts";

export interface MatchedEvent {
  readonly table: string;
  readonly meta: Meta & { readonly receiptIndex: number };
  readonly fields: unknown;
  /** Such as a logged type that a function returns. Only a handler that names its source gets it. */
  readonly isOnRequest?: boolean;
}

export interface MatchedReceipt {
  readonly receipt: { readonly type: string; readonly index: number; readonly contractId: string | null };
  /** Whether it concerns the indexer's contracts, or tells how a transaction ended in which they took part. */
  readonly own: boolean;
}

export interface MatchedTransaction {
  readonly meta: Meta;
  readonly succeeded: boolean;
  /** In chain order. */
  readonly events: readonly MatchedEvent[];
  readonly receipts: readonly MatchedReceipt[];
  /** With `transactions = true`, one that has no receipts is still a transaction. */
  readonly isWhole: boolean;
}

export interface MatchedBlock {
  readonly height: number;
  readonly id: string;
  readonly timestamp: string;
}

/** Says which handlers run for what, and in which order. The service and `forc index test` share it. */
export interface Matcher {
  /** Other tables' rows, and unless `wantsReceipts` all receipts, can be left out. */
  readonly tables: ReadonlySet<string>;
  readonly wantsReceipts: boolean;
  readonly wantsBlocks: boolean;
  readonly wantsEverything: boolean;
  readonly wantsAllTransactions: boolean;
  /** Whether a handler runs only if a block's time is in another interval than that of the one before. */
  readonly wantsTimes: boolean;
  /** Whether a block or interval handler runs for this block. Times are in Unix seconds. */
  runsAt(height: number, time: number, timeBefore: number | undefined): boolean;
  /** What comes before all else in the indexer's first block. */
  start(block: MatchedBlock): Item[];
  /** What comes before the transactions of a block, if the one before it had this time. */
  intervals(block: MatchedBlock, timeBefore: number | undefined): Item[];
  /** Adds to its block's items, and stops once there are too many. */
  transaction(transaction: MatchedTransaction, items: Item[]): void;
  /** What follows a block's transactions. */
  block(block: MatchedBlock): Item[];
}

export function createMatcher(subscriptions: readonly Subscription[]): Matcher {
  const numbered = subscriptions.map((subscription, handler) => ({ ...subscription, handler }));
  const ofKind = <Kind extends Subscription["kind"]>(kind: Kind) =>
    numbered.filter((each): each is (typeof numbered)[number] & { kind: Kind } => each.kind === kind);
  const [forEvents, forAll, forReceipts] = [ofKind("event"), ofKind("all"), ofKind("receipt")];
  const [forTransactions, forBlocks, forIntervals] = [ofKind("transaction"), ofKind("block"), ofKind("interval")];
  const endedIntervals = (time: number, before = time): typeof forIntervals =>
    forIntervals.filter(({ seconds }) => Math.floor(before / seconds) < Math.floor(time / seconds));
  const byTable = new Map(forEvents.map(({ table }) => [table, forEvents.filter((each) => each.table === table)]));
  const blockItems = (handlers: readonly { handler: number }[], block: MatchedBlock): Item[] =>
    handlers.map(({ handler }) => [handler, { blockHeight: block.height, timestamp: block.timestamp }, block]);

  function transaction({ meta, succeeded, events, receipts, isWhole }: MatchedTransaction, items: Item[]): void {
    const sees = (reach: Reach, own: boolean): boolean =>
      (succeeded || reach.includeFailed) && (own || reach.everywhere);
    let next = 0;
    const add = (item: Item): unknown => items.length > MAX_RUNS_PER_BLOCK || items.push(item);
    const addEventsUpTo = (receiptIndex: number): void => {
      for (let event = events[next]; event && event.meta.receiptIndex <= receiptIndex; event = events[++next]) {
        for (const { handler, contract, sources } of byTable.get(event.table) ?? []) {
          if (sources ? !sources.includes(event.meta.source as string) : event.isOnRequest) continue;
          if (contract === undefined || contract === event.meta.contract) add([handler, event.meta, event.fields]);
        }
      }
    };
    for (const { receipt, own } of receipts) {
      addEventsUpTo(receipt.index);
      for (const each of forReceipts) {
        if (each.type !== receipt.type || !sees(each, own)) continue;
        add([each.handler, { ...meta, receiptIndex: receipt.index, contractId: receipt.contractId }, receipt]);
      }
    }
    addEventsUpTo(Infinity);

    if (forAll.length > 0) {
      const usual = events.filter(({ isOnRequest }) => !isOnRequest);
      const lists = new Map(usual.map(({ table }) => [table, [] as unknown[]]));
      for (const event of usual) lists.get(event.table)?.push([event.meta, event.fields]);
      for (const { handler, tables } of forAll) {
        if (tables.every((name) => lists.has(name))) add([handler, meta, tables.map((name) => lists.get(name))]);
      }
    }
    if (forTransactions.length === 0) return;
    const all = receipts.map(({ receipt }) => receipt);
    const ours = all.filter((_, place) => receipts[place]?.own);
    for (const each of forTransactions) {
      const seen = each.everywhere ? all : ours;
      if ((seen.length > 0 || (isWhole && each.everywhere)) && sees(each, true))
        add([each.handler, meta, { id: meta.transactionId, succeeded, receipts: seen }]);
    }
  }

  return {
    tables: new Set([...byTable.keys(), ...forAll.flatMap(({ tables }) => tables)]),
    wantsReceipts: forReceipts.length + forTransactions.length > 0,
    wantsBlocks: forBlocks.length + forIntervals.length > 0,
    wantsTimes: forIntervals.length > 0,
    wantsEverything: [...forReceipts, ...forTransactions].some(({ everywhere }) => everywhere),
    wantsAllTransactions: forTransactions.some(({ everywhere }) => everywhere),
    runsAt: (height, time, timeBefore) =>
      forBlocks.some(({ every }) => height % every === 0) || endedIntervals(time, timeBefore).length > 0,
    intervals: (block, timeBefore) =>
      endedIntervals(Date.parse(block.timestamp) / 1000, timeBefore).map(({ handler, seconds }) => {
        const edge = (later: number): string =>
          new Date((Math.floor((timeBefore as number) / seconds) + later) * seconds * 1000).toISOString();
        const interval = { start: edge(0), end: edge(1) };
        return [handler, { blockHeight: block.height, timestamp: block.timestamp }, { block, interval }];
      }),
    start: (block) => blockItems([...ofKind("init"), ...ofKind("setup")], block),
    transaction,
    block: (block) =>
      blockItems(
        forBlocks.filter(({ every }) => block.height % every === 0),
        block,
      ),
  };
}
