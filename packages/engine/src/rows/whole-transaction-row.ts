import type { ValueRecord } from "@forc-index/abi";
import { type Receipt, senderOf, type TransactionDetails } from "@forc-index/chain";
import type { Scope } from "./coverage.ts";
import type { Row } from "./row.ts";

/** The indexed contract that ran, was called or was sent coins in a receipt. */
export function indexedIn(receipt: Receipt, scope: Scope): string | undefined {
  if (scope.covers(receipt.contractId)) return receipt.contractId;
  return (receipt.type === "CALL" || receipt.type === "TRANSFER") && scope.covers(receipt.to) ? receipt.to : undefined;
}

type AnyPart = Partial<
  Record<"kind" | "owner" | "to" | "amount" | "assetId" | "contractId" | "utxoId" | "sender" | "nonce" | "data", string>
>;

function sharedFields({ kind, amount, assetId, contractId }: AnyPart): ValueRecord {
  return { kind: kind ?? null, amount: amount ?? null, asset_id: assetId ?? null, contract_id: contractId ?? null };
}

/** It belongs to the first indexed contract that took part. It stands at the transaction's last receipt, which every contract's view of it has. */
export function wholeTransactionRow(
  receipts: readonly Receipt[],
  details: TransactionDetails,
  scope: Scope,
): Row | undefined {
  const contractId = receipts.map((receipt) => indexedIn(receipt, scope)).find(Boolean);
  const last = receipts.at(-1);
  if (!contractId || !last) return undefined;
  const { kind, succeeded, fee, gasUsed } = details;
  const inputs = details.inputs.map((input: AnyPart) => {
    const { owner = null, utxoId = null, sender = null, nonce = null, data = null } = input;
    return { ...sharedFields(input), owner, utxo_id: utxoId, sender, nonce, data };
  });
  const outputs = details.outputs.map((output: AnyPart) => ({ ...sharedFields(output), to: output.to ?? null }));
  const fields = { kind, succeeded, sender: senderOf(details), fee, gas_used: gasUsed, inputs, outputs };
  return { table: "_Transaction", contractId, receiptIndex: last.index, fields };
}
