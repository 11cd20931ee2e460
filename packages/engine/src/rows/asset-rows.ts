import { DecodeError, tryDecode, type Value } from "@forc-index/abi";
import { toHex } from "@forc-index/abi/hex";
import {
  type CallReceipt,
  type MessageOutReceipt,
  mintedAssetId,
  type SupplyReceipt,
  type TransferReceipt,
} from "@forc-index/chain";
import type { ContractReader } from "./contract-reader.ts";
import type { Scope } from "./coverage.ts";
import type { Row } from "./row.ts";

/** A transfer between two indexed contracts is one row, the sender's. */
export function transferRow(receipt: TransferReceipt, scope: Scope): Row | undefined {
  const { contractId: from, to, amount, assetId } = receipt;
  const toContract = receipt.type === "TRANSFER";
  const contractId = scope.covers(from) ? from : toContract && scope.covers(to) ? to : undefined;
  if (!contractId) return undefined;
  const fields = { from, to: { variant: toContract ? "ContractId" : "Address", bits: to }, amount, asset_id: assetId };
  return { table: "_Transfer", contractId, receiptIndex: receipt.index, fields };
}

/** Coins sent with a call leave the caller with no TRANSFER receipt. */
export function outgoingCallRow(
  { contractId, index, to, amount, assetId }: CallReceipt,
  scope: Scope,
): Row | undefined {
  if (!scope.covers(contractId)) return undefined;
  return { table: "_OutgoingCall", contractId, receiptIndex: index, fields: { to, amount, asset_id: assetId } };
}

export function supplyRow({ type, contractId, index, subId, amount }: SupplyReceipt, scope: Scope): Row | undefined {
  if (!scope.covers(contractId)) return undefined;
  const fields = { sub_id: subId, asset_id: mintedAssetId(contractId, subId), amount };
  return { table: type === "MINT" ? "_Mint" : "_Burn", contractId, receiptIndex: index, fields };
}

const MESSAGE_ID_SIZE = 8;

export const messageTypeId = (hex: string): string => BigInt(hex.slice(0, 2 + 2 * MESSAGE_ID_SIZE)).toString();

/** A typed message is its id in the ABI, then its value as it lay in memory. */
function decodeMessage(data: Uint8Array, contract: ContractReader | undefined): Value {
  if (data.length < MESSAGE_ID_SIZE) return null;
  const reader = contract?.messages.get(messageTypeId(toHex(data.subarray(0, MESSAGE_ID_SIZE))));
  const value = reader ? tryDecode(reader, data.subarray(MESSAGE_ID_SIZE)) : null;
  return value instanceof DecodeError ? null : value;
}

export function messageRow(receipt: MessageOutReceipt, scope: Scope): Row | undefined {
  const { contractId, recipient, amount, nonce, data } = receipt;
  if (!scope.covers(contractId)) return undefined;
  const fields = {
    recipient,
    amount,
    nonce,
    data: toHex(data),
    decoded: decodeMessage(data, scope.readerOf(contractId)),
  };
  return { table: "_MessageOut", contractId, receiptIndex: receipt.index, fields };
}
