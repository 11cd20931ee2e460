import type { Receipt, Transaction } from "@forc-index/chain";

/** Scripts' own receipts are filed under this id, which no contract can have. */
export const SCRIPTS = `0x${"0".repeat(64)}`;

/** Where the receipts start that tell how a transaction ended: its result, and for a revert the error logged before. */
function findEnding({ receipts }: Transaction): number {
  let start = receipts.length;
  if (receipts[start - 1]?.type === "SCRIPT_RESULT") start--;
  const last = receipts[start - 1];
  if (last?.type === "PANIC") return start - 1;
  if ((last?.type === "RETURN" || last?.type === "RETURN_DATA") && last.contractId === null) return start - 1;
  if (last?.type !== "REVERT") return start;
  // A failed `assert_eq` logs both of its values.
  const floor = start - 3;
  for (start--; start > floor && receipts[start - 1]?.type === "LOG_DATA"; ) start--;
  return start;
}

function file(files: Map<string, Receipt[]>, owner: string, receipt: Receipt): void {
  const filed = files.get(owner);
  if (filed) filed.push(receipt);
  else files.set(owner, [receipt]);
}

/**
 * A transaction's receipts by the contract that they concern, in order. A call or a transfer between two contracts
 * concerns both, and how the transaction ended concerns all. Every receipt is filed at least once.
 */
export function fileReceipts(transaction: Transaction): Map<string, Receipt[]> {
  const files = new Map<string, Receipt[]>();
  const endingStart = findEnding(transaction);
  for (let index = 0; index < endingStart; index++) {
    const receipt = transaction.receipts[index] as Receipt;
    const { contractId } = receipt;
    const receiver = receipt.type === "CALL" || receipt.type === "TRANSFER" ? receipt.to : null;
    file(files, contractId ?? receiver ?? SCRIPTS, receipt);
    if (contractId !== null && receiver !== null && receiver !== contractId) file(files, receiver, receipt);
  }
  const ending = transaction.receipts.slice(endingStart);
  for (const { contractId } of ending) if (contractId !== null && !files.has(contractId)) files.set(contractId, []);
  if (files.size === 0) files.set(SCRIPTS, []);
  for (const filed of files.values()) for (const receipt of ending) filed.push(receipt);
  return files;
}
