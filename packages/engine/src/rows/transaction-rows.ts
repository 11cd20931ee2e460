import type { DetailedTransaction } from "@forc-index/archive";
import type { Receipt } from "@forc-index/chain";
import { messageRow, outgoingCallRow, supplyRow, transferRow } from "./asset-rows.ts";
import { pairCalls } from "./call-frames.ts";
import { callRows } from "./call-rows.ts";
import type { Scope } from "./coverage.ts";
import { failureRow } from "./failure-row.ts";
import { logDataRow, registerLogRow } from "./log-row.ts";
import type { Row, TableNames } from "./row.ts";
import { wholeTransactionRow } from "./whole-transaction-row.ts";

/** Incoming calls and their returns are read in pairs, and the rest tell only of a failure. */
function receiptRow(receipt: Receipt, scope: Scope, tables: TableNames): Row | undefined {
  switch (receipt.type) {
    case "LOG_DATA":
      return logDataRow(receipt, scope, tables);
    case "CALL":
      return tables.wants("_OutgoingCall") ? outgoingCallRow(receipt, scope) : undefined;
    case "LOG":
      return registerLogRow(receipt, scope);
    case "TRANSFER":
    case "TRANSFER_OUT":
      return tables.wants("_Transfer") ? transferRow(receipt, scope) : undefined;
    case "MINT":
    case "BURN":
      return tables.wants(receipt.type === "MINT" ? "_Mint" : "_Burn") ? supplyRow(receipt, scope) : undefined;
    case "MESSAGE_OUT":
      return messageRow(receipt, scope);
    default:
      return undefined;
  }
}

/** Every wanted row that a transaction gives, and perhaps others, in the order of its receipts. */
export function transactionRows(
  { succeeded, receipts, details }: DetailedTransaction,
  scope: Scope,
  tables: TableNames,
): Row[] {
  const whole = details && wholeTransactionRow(receipts, details, scope);
  if (!succeeded)
    return [tables.wants("_Failure") ? failureRow(receipts, scope) : undefined, whole].filter(
      (row) => row !== undefined,
    );
  const rows: Row[] = [];
  for (const frame of tables.wantsCalls ? pairCalls(receipts) : []) {
    if (scope.covers(frame.call.to)) rows.push(...callRows(frame, scope.readerOf(frame.call.to), tables));
  }
  for (const receipt of receipts) {
    const row = receiptRow(receipt, scope, tables);
    if (row) rows.push(row);
  }
  if (whole) rows.push(whole);
  // Most are in order already, and even a sort with nothing to do is slow to start.
  const isInOrder = rows.every(
    (row, place) => place === 0 || (rows[place - 1] as Row).receiptIndex <= row.receiptIndex,
  );
  return isInOrder ? rows : rows.sort((left, right) => left.receiptIndex - right.receiptIndex);
}
