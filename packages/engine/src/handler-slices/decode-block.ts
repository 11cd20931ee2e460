import type { ValueRecord } from "@forc-index/abi";
import { toHex } from "@forc-index/abi/hex";
import type { DetailedTransaction } from "@forc-index/archive";
import {
  type BlockDetails,
  messageId,
  mintedAssetId,
  type Receipt,
  senderOf,
  type TransactionDetails,
  unpackPanicReason,
} from "@forc-index/chain";
import {
  type BatchBlock,
  BatchFault,
  type Item,
  isStrictCode,
  type LoadedHandlers,
  MAX_RUNS_PER_BLOCK,
  type MatchedBlock,
  type MatchedEvent,
  type MatchedReceipt,
  type Matcher,
  SandboxFault,
} from "@forc-index/handlers";
import type { Indexer, RowListener, RowSink } from "../indexer.ts";
import { messageTypeId } from "../rows/asset-rows.ts";
import type { Scope } from "../rows/coverage.ts";
import type { Row } from "../rows/row.ts";
import { indexedIn } from "../rows/whole-transaction-row.ts";
import type { ArchivedBlock } from "./read-blocks.ts";

/** What a block's handlers are to be run on, and how many rows it gave the zero-code tables. */
export interface DecodedBlock extends BatchBlock {
  readonly rows: number;
}

const ENDINGS: readonly Receipt["type"][] = ["REVERT", "PANIC", "SCRIPT_RESULT"];
const timestampOf = (seconds: number): string => new Date(seconds * 1000).toISOString();

function flatten(receipt: Receipt): MatchedReceipt["receipt"] {
  if ("data" in receipt) return Object.assign({ ...receipt }, { data: toHex(receipt.data) });
  if (receipt.type === "CALL") {
    return Object.assign({ ...receipt }, { argumentData: receipt.argumentData && toHex(receipt.argumentData) });
  }
  if (!("subId" in receipt) || receipt.contractId === null) return receipt;
  return Object.assign({ assetId: mintedAssetId(receipt.contractId, receipt.subId) }, receipt);
}

/** Which other contracts' receipts were read along with ours must make no difference. */
function matchReceipts(
  { receipts, details }: DetailedTransaction,
  scope: Scope,
  { wantsEverything }: Matcher,
  unpacksPanics: boolean,
): MatchedReceipt[] {
  const tookPart = receipts.some((receipt) => indexedIn(receipt, scope));
  return receipts.flatMap((receipt) => {
    const own = tookPart && (indexedIn(receipt, scope) !== undefined || ENDINGS.includes(receipt.type));
    if (!own && !wantsEverything) return [];
    const flat =
      unpacksPanics && receipt.type === "PANIC"
        ? { ...receipt, ...unpackPanicReason(receipt.reason) }
        : flatten(receipt);
    if (!details) return [{ receipt: flat, own }];
    const ofMessage = receipt.type === "MESSAGE_OUT" && { messageId: messageId(receipt) };
    return [{ receipt: { ...flat, ...details.receipts[receipt.index], ...ofMessage }, own }];
  });
}

function describeBlock({ transactionIds, ...header }: BlockDetails, matched: MatchedBlock): object {
  return { ...matched, ...header, transactionCount: transactionIds.length };
}

function describeTransaction(id: string, details: TransactionDetails): object {
  const { receipts: _, ...rest } = details;
  return { id, ...rest, sender: senderOf(details) };
}

/** A typed message as an event, if a handler wants its type. */
function matchMessage(
  { contractId, fields }: Row,
  scope: Scope,
  { messageTables }: LoadedHandlers,
): Omit<MatchedEvent, "meta"> | undefined {
  const { recipient, amount, nonce, data, decoded } = fields;
  if (decoded === null) return undefined;
  const type = scope.readerOf(contractId)?.plan.abi.messageTypes.get(messageTypeId(data as string));
  const table = type && messageTables.get(type);
  return table ? { table, fields: { recipient, amount, nonce, data: decoded } } : undefined;
}

export function createBlockDecoder(
  handlers: LoadedHandlers,
): (block: ArchivedBlock, indexer: Indexer, sink: RowSink) => DecodedBlock {
  const { matcher, plan, subscriptions, messageTables } = handlers;
  const listener: RowListener = {
    tables: new Set([...matcher.tables, ...(messageTables.size > 0 ? ["_MessageOut"] : [])]),
    namesSources: subscriptions.some((each) => each.kind === "event" && each.sources),
  };
  // Code from before may store a whole receipt, and must keep giving the same rows.
  const unpacksPanics = isStrictCode(plan.handlers?.code ?? "");

  function matchEvents(
    transaction: DetailedTransaction,
    indexer: Indexer,
    scope: Scope,
    sink: RowSink,
  ): MatchedEvent[] {
    const events: MatchedEvent[] = [];
    function hear(row: Row, place: ValueRecord): void {
      const { table, contractId, receiptIndex, fields, isOnRequest } = row;
      const meta = {
        id: place._id,
        blockHeight: transaction.blockHeight,
        timestamp: place._timestamp as string,
        transactionId: transaction.id,
        transactionIndex: transaction.index,
        receiptIndex,
        contractId,
        contract: ((plan.triesEveryAbi && row.entry) || scope.readerOf(contractId)?.plan)?.name ?? null,
        source: place._source,
      };
      events.push({ table, meta, fields, isOnRequest });
      const message = table === "_MessageOut" && matchMessage(row, scope, handlers);
      if (message) events.push({ ...message, meta });
    }
    indexer.index(transaction, sink, { listener, scope, hear });
    return events;
  }

  return ({ height, time, timeBefore, id, details, transactions }, indexer, sink) => {
    const timestamp = timestampOf(time);
    const matched: MatchedBlock | undefined = id === undefined ? undefined : { height, id, timestamp };
    let rows = 0;
    const countingSink: RowSink = (table, place, fields) => {
      rows++;
      sink(table, place, fields);
    };
    const items: Item[] = !matched
      ? []
      : height === plan.startBlock
        ? matcher.start(matched)
        : matcher.intervals(matched, timeBefore);
    const wholeTransactions: Record<number, object> = {};
    for (const transaction of transactions) {
      const { id: transactionId, index: transactionIndex, succeeded } = transaction;
      const scope = indexer.scopeOf(transaction);
      const events = matchEvents(transaction, indexer, scope, countingSink);
      const receipts = matcher.wantsReceipts ? matchReceipts(transaction, scope, matcher, unpacksPanics) : [];
      const meta = { blockHeight: height, timestamp, transactionId, transactionIndex };
      const itemsBefore = items.length;
      matcher.transaction({ meta, succeeded, events, receipts, isWhole: details !== undefined }, items);
      if (transaction.details && items.length > itemsBefore) {
        wholeTransactions[transactionIndex] = describeTransaction(transactionId, transaction.details);
      }
      if (items.length > MAX_RUNS_PER_BLOCK) {
        throw new BatchFault(
          new SandboxFault(`They would run more than ${MAX_RUNS_PER_BLOCK} times, which is the limit.`),
          height,
        );
      }
    }
    if (matched) items.push(...matcher.block(matched));
    const whole = details && matched && { block: describeBlock(details, matched), transactions: wholeTransactions };
    return { height, rows, items, whole };
  };
}
