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
} from "@forc-index/chain";
import {
  type BatchBlock,
  BatchFault,
  type Item,
  MAX_RUNS_PER_BLOCK,
  type MatchedBlock,
  type MatchedEvent,
  type MatchedReceipt,
  type Matcher,
  SandboxFault,
} from "@forc-index/handlers";
import type { Table } from "@forc-index/schema";
import type { Indexer, RowSink } from "../indexer.ts";
import type { Scope } from "../rows/coverage.ts";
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
): MatchedReceipt[] {
  const tookPart = receipts.some((receipt) => indexedIn(receipt, scope));
  return receipts.flatMap((receipt) => {
    const own = tookPart && (indexedIn(receipt, scope) !== undefined || ENDINGS.includes(receipt.type));
    if (!own && !wantsEverything) return [];
    if (!details) return [{ receipt: flatten(receipt), own }];
    const ofMessage = receipt.type === "MESSAGE_OUT" && { messageId: messageId(receipt) };
    return [{ receipt: { ...flatten(receipt), ...details.receipts[receipt.index], ...ofMessage }, own }];
  });
}

function describeBlock({ transactionIds, ...header }: BlockDetails, matched: MatchedBlock): object {
  return { ...matched, ...header, transactionCount: transactionIds.length };
}

function describeTransaction(id: string, details: TransactionDetails): object {
  const { receipts: _, ...rest } = details;
  return { id, ...rest, sender: senderOf(details) };
}

export function decodeBlock(
  block: ArchivedBlock,
  indexer: Indexer,
  matcher: Matcher,
  isFirst: boolean,
  sink: RowSink,
): DecodedBlock {
  const { height, id, details, transactions } = block;
  const timestamp = timestampOf(block.time);
  const matched: MatchedBlock | undefined = id === undefined ? undefined : { height, id, timestamp };
  let rows = 0;
  const items: Item[] = matched && isFirst ? matcher.start(matched) : [];
  const wholeTransactions: Record<number, object> = {};
  for (const transaction of transactions) {
    const { id: transactionId, index: transactionIndex, succeeded } = transaction;
    const scope = indexer.scopeOf(transaction);
    const events: MatchedEvent[] = [];
    const addRow = (table: Table, place: ValueRecord, fields: ValueRecord): void => {
      rows++;
      sink(table, place, fields);
      if (!matcher.tables.has(table.name)) return;
      const contractId = place._contract_id as string;
      const meta = {
        id: place._id,
        blockHeight: height,
        timestamp,
        transactionId,
        transactionIndex,
        receiptIndex: place._receipt_index as number,
        contractId,
        contract: scope.readerOf(contractId)?.plan.name ?? null,
        source: place._source,
      };
      events.push({ table: table.name, meta, fields });
    };
    indexer.index(transaction, addRow, scope);
    const receipts = matcher.wantsReceipts ? matchReceipts(transaction, scope, matcher) : [];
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
}
