import type { ValueRecord } from "@forc-index/abi";
import { toHex } from "@forc-index/abi/hex";
import type { BlockHeader, PlacedTransaction } from "@forc-index/archive";
import { mintedAssetId, type Receipt } from "@forc-index/chain";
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

export interface ArchivedBlock {
  readonly height: number;
  /** There for the indexer's first block, and for all if there are block handlers. */
  header?: BlockHeader;
  readonly transactions: PlacedTransaction[];
}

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
function matchReceipts({ receipts }: PlacedTransaction, scope: Scope, { wantsEverything }: Matcher): MatchedReceipt[] {
  const concerns = (receipt: Receipt): boolean =>
    scope.covers(receipt.contractId) ||
    ((receipt.type === "CALL" || receipt.type === "TRANSFER") && scope.covers(receipt.to));
  const tookPart = receipts.some(concerns);
  return receipts.flatMap((receipt) => {
    const own = tookPart && (concerns(receipt) || ENDINGS.includes(receipt.type));
    return own || wantsEverything ? [{ receipt: flatten(receipt), own }] : [];
  });
}

export function decodeBlock(
  block: ArchivedBlock,
  indexer: Indexer,
  matcher: Matcher,
  isFirst: boolean,
  sink: RowSink,
): DecodedBlock {
  const { height, header, transactions } = block;
  const matched: MatchedBlock | undefined = header && { height, id: header.id, timestamp: timestampOf(header.time) };
  let rows = 0;
  const items: Item[] = matched && isFirst ? matcher.start(matched) : [];
  const timestamp = timestampOf(transactions[0]?.blockTime ?? 0);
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
    matcher.transaction({ meta, succeeded, events, receipts }, items);
    if (items.length > MAX_RUNS_PER_BLOCK) {
      throw new BatchFault(
        new SandboxFault(`They would run more than ${MAX_RUNS_PER_BLOCK} times, which is the limit.`),
        height,
      );
    }
  }
  if (matched) items.push(...matcher.block(matched));
  return { height, rows, items };
}
