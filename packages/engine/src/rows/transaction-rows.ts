import type { Receipt, Transaction } from "@forc-index/chain";
import { messageRow, supplyRow, transferRow } from "./asset-rows.ts";
import { pairCalls } from "./call-frames.ts";
import { callRows } from "./call-rows.ts";
import type { Scope } from "./coverage.ts";
import { failureRow } from "./failure-row.ts";
import { logDataRow, registerLogRow } from "./log-row.ts";
import type { Row } from "./row.ts";

/** Calls and returns are read in pairs, and the rest tell only of a failure. */
function receiptRow(receipt: Receipt, scope: Scope): Row | undefined {
  switch (receipt.type) {
    case "LOG_DATA":
      return logDataRow(receipt, scope);
    case "LOG":
      return registerLogRow(receipt, scope);
    case "TRANSFER":
    case "TRANSFER_OUT":
      return transferRow(receipt, scope);
    case "MINT":
    case "BURN":
      return supplyRow(receipt, scope);
    case "MESSAGE_OUT":
      return messageRow(receipt, scope);
    default:
      return undefined;
  }
}

/** Every row that a transaction gives, in the order of its receipts. */
export function transactionRows({ succeeded, receipts }: Transaction, scope: Scope): Row[] {
  if (!succeeded) {
    const failure = failureRow(receipts, scope);
    return failure ? [failure] : [];
  }
  const rows: Row[] = [];
  for (const frame of pairCalls(receipts)) {
    if (scope.covers(frame.call.to)) rows.push(...callRows(frame, scope.readerOf(frame.call.to)));
  }
  for (const receipt of receipts) {
    const row = receiptRow(receipt, scope);
    if (row) rows.push(row);
  }
  // Most are in order already, and even a sort with nothing to do is slow to start.
  const isInOrder = rows.every(
    (row, place) => place === 0 || (rows[place - 1] as Row).receiptIndex <= row.receiptIndex,
  );
  return isInOrder ? rows : rows.sort((left, right) => left.receiptIndex - right.receiptIndex);
}
