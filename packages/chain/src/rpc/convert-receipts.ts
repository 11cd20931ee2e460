import { toHex } from "@forc-index/abi/hex";
import type Long from "long";
import type { Receipt } from "../block.ts";
import { type CallSite, recoverCalls } from "../receipts/recover-calls.ts";
import { malformed } from "../reply-values.ts";
import type { ReceiptMessage, ScriptMessage } from "./messages.ts";

const NO_CONTRACT = `0x${"00".repeat(32)}`;

export const toBigInt = ({ high, low }: Long): bigint => (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);

/** Below 2^53 a number is exact, and much quicker than a BigInt. */
function decimal(value: Long): string {
  return value.high >>> 21 ? String(toBigInt(value)) : String(value.high * 2 ** 32 + (value.low >>> 0));
}

export function hashOf(bytes: Uint8Array): string {
  if (bytes.length !== 32) throw malformed("a hash");
  return toHex(bytes);
}

function contractOf(bytes: Uint8Array): string | null {
  const id = hashOf(bytes);
  return id === NO_CONTRACT ? null : id;
}

/** Undefined unless all of it was sent. */
function dataOf({ data, length }: { readonly data: Uint8Array; readonly length: Long }): Uint8Array | undefined {
  if (data.length !== length.toNumber()) return undefined;
  return data.length > 0 ? data : new Uint8Array();
}

function convertReceipt(message: ReceiptMessage, index: number, running: string | null): Receipt | undefined {
  const { logData, call, returnData } = message;
  if (logData) {
    const data = dataOf(logData);
    return data && { type: "LOG_DATA", index, contractId: contractOf(logData.id), logId: decimal(logData.logId), data };
  }
  if (call) {
    return {
      type: "CALL",
      index,
      contractId: contractOf(call.id),
      to: hashOf(call.to),
      amount: decimal(call.amount),
      assetId: hashOf(call.assetId),
      functionName: null,
      argumentData: null,
    };
  }
  if (returnData) {
    const data = dataOf(returnData);
    return data && { type: "RETURN_DATA", index, contractId: contractOf(returnData.id), data };
  }
  const { returned, scriptResult, log, revert, panic, messageOut } = message;
  if (returned) return { type: "RETURN", index, contractId: contractOf(returned.id), value: decimal(returned.value) };
  if (scriptResult) {
    const { success, revert: reverted, panic: panicked } = scriptResult.result ?? {};
    const result = success ? "0" : reverted ? "1" : panicked && "2";
    return result
      ? { type: "SCRIPT_RESULT", index, contractId: null, result, gasUsed: decimal(scriptResult.gasUsed) }
      : undefined;
  }
  const transfer = message.transfer ?? message.transferOut;
  if (transfer) {
    return {
      type: message.transfer ? "TRANSFER" : "TRANSFER_OUT",
      index,
      contractId: contractOf(transfer.id),
      to: hashOf(transfer.to),
      amount: decimal(transfer.amount),
      assetId: hashOf(transfer.assetId),
    };
  }
  const supply = message.mint ?? message.burn;
  if (supply) {
    const type = message.mint ? "MINT" : "BURN";
    return {
      type,
      index,
      contractId: contractOf(supply.id),
      subId: hashOf(supply.subId),
      amount: decimal(supply.amount),
    };
  }
  if (log) {
    const [ra, rb, rc, rd] = [log.ra, log.rb, log.rc, log.rd].map(decimal) as [string, string, string, string];
    return { type: "LOG", index, contractId: contractOf(log.id), ra, rb, rc, rd };
  }
  if (revert) return { type: "REVERT", index, contractId: contractOf(revert.id), code: decimal(revert.value) };
  // The node sends 0 for a reason that is newer than its messages.
  if (panic?.reason?.code) {
    const reason = String((BigInt(panic.reason.code) << 56n) | (BigInt(panic.reason.instruction) << 24n));
    const subject = panic.subject.length > 0 ? hashOf(panic.subject) : null;
    return { type: "PANIC", index, contractId: contractOf(panic.id), reason, subject };
  }
  const data = messageOut && dataOf(messageOut);
  if (!messageOut || !data) return undefined;
  return {
    type: "MESSAGE_OUT",
    index,
    contractId: running,
    sender: hashOf(messageOut.sender),
    recipient: hashOf(messageOut.recipient),
    amount: decimal(messageOut.amount),
    nonce: hashOf(messageOut.nonce),
    data,
  };
}

/**
 * A script's receipts, or undefined if only GraphQL can give them all. That is common: when fuel-core 0.48 fills its
 * aggregator from old blocks, it leaves out the receipts of every transaction that failed.
 */
export function convertReceipts(
  messages: readonly ReceiptMessage[],
  { code, data }: ScriptMessage,
  maxInputs: number,
): Receipt[] | undefined {
  const receipts: Receipt[] = [];
  const callSites: CallSite[] = [];
  const callStack: string[] = [];
  for (const message of messages) {
    const receipt = convertReceipt(message, receipts.length, callStack.at(-1) ?? null);
    if (!receipt) return undefined;
    receipts.push(receipt);
    if (receipt.type === "CALL" && message.call) {
      const { nameAddress, argumentAddress } = message.call;
      callStack.push(receipt.to);
      callSites.push({
        call: receipt,
        nameAddress: nameAddress.toNumber(),
        argumentAddress: argumentAddress.toNumber(),
      });
    } else if (receipt.type === "RETURN" || receipt.type === "RETURN_DATA") callStack.pop();
  }
  if (receipts.at(-1)?.type !== "SCRIPT_RESULT") return undefined;
  if (callSites.length > 0) {
    recoverCalls(callSites, { codeBytes: code.length, dataBytes: data.length, readData: () => data }, maxInputs);
  }
  return receipts;
}
