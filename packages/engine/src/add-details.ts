import {
  type DetailedTransaction,
  type DetailsReading,
  type PlacedTransaction,
  readTransactionDetails,
} from "@forc-index/archive";
import type { Indexer } from "./indexer.ts";
import { indexedIn } from "./rows/whole-transaction-row.ts";

/** A slice ends with the block that takes it past this many, since it may have to wait for a slow node for each. */
export const DETAILS_PER_SLICE = 1000;

/** Under "*", a log that fits no ABI gives a row though no contract is known to have taken part. */
export function hasRows(indexer: Indexer, transaction: PlacedTransaction): boolean {
  const scope = indexer.scopeOf(transaction);
  return transaction.receipts.some(
    (receipt) =>
      indexedIn(receipt, scope) ||
      (receipt.type === "LOG_DATA" && scope.readerOfLog(receipt.contractId, receipt.logId)),
  );
}

/** The wanted transactions of a range's first blocks, with their details, and the last block that those cover. */
export async function addDetails(
  reading: DetailsReading,
  transactions: Iterable<PlacedTransaction>,
  lastBlock: number,
  isWanted: (transaction: PlacedTransaction) => boolean,
): Promise<{ readonly to: number; readonly transactions: DetailedTransaction[] }> {
  const wanted: PlacedTransaction[] = [];
  let to = lastBlock;
  for (const transaction of transactions) {
    if (wanted.length >= DETAILS_PER_SLICE && transaction.blockHeight !== wanted.at(-1)?.blockHeight) {
      to = transaction.blockHeight - 1;
      break;
    }
    if (isWanted(transaction)) wanted.push(transaction);
  }
  const all = await readTransactionDetails(reading, wanted);
  return { to, transactions: wanted.map((transaction, at) => ({ ...transaction, details: all[at] })) };
}
