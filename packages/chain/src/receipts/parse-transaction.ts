import type { Receipt, Transaction } from "../block.ts";
import { asBytes, asHash, asList, asObject, asWord, type JsonObject, malformed } from "../reply-values.ts";
import { SourceFailure } from "../source-failure.ts";
import { type CallSite, DEFAULT_MAX_INPUTS, recoverCalls } from "./recover-calls.ts";

/**
 * A transaction in the node's JSON, with its place in its block. Null and absent fields are alike.
 *
 * @param maxInputs The chain's consensus parameter, which fixes where a script lies in memory.
 * @throws when the transaction is not final, or a field that its receipts need is missing or malformed.
 */
export function parseNodeTransaction(json: unknown, index: number, maxInputs = DEFAULT_MAX_INPUTS): Transaction {
  const transaction = asObject(json, "a transaction");
  const id = asHash(transaction.id, "a transaction's id");
  const status = (transaction.status ?? {}) as JsonObject;
  const succeeded = status.__typename === "SuccessStatus";
  if (!succeeded && status.__typename !== "FailureStatus") {
    throw new SourceFailure("bad-reply", `has no final status for transaction ${id}`);
  }

  const receipts: Receipt[] = [];
  const callSites: CallSite[] = [];
  const callStack: string[] = [];
  for (const item of asList(status.receipts, "a transaction's receipts")) {
    const fields = asObject(item, "a receipt");
    const receipt = parseReceipt(fields, receipts.length, callStack.at(-1) ?? null, succeeded);
    receipts.push(receipt);
    if (receipt.type === "CALL") {
      callStack.push(receipt.to);
      callSites.push({
        call: receipt,
        nameAddress: Number(asWord(fields.param1, "a call's param1")),
        argumentAddress: Number(asWord(fields.param2, "a call's param2")),
      });
    } else if (receipt.type === "RETURN" || receipt.type === "RETURN_DATA") {
      callStack.pop();
    }
  }
  const { script, scriptData } = transaction;
  if (callSites.length > 0 && typeof script === "string" && typeof scriptData === "string") {
    const readData = (): Uint8Array => asBytes(scriptData, "a transaction's script data");
    recoverCalls(
      callSites,
      { codeBytes: script.length / 2 - 1, dataBytes: scriptData.length / 2 - 1, readData },
      maxInputs,
    );
  }
  return { id, index, succeeded, receipts };
}

function parseReceipt(json: JsonObject, index: number, running: string | null, succeeded: boolean): Receipt {
  const type = json.receiptType;
  const contractId = json.id == null ? null : asHash(json.id, "a receipt's id");
  switch (type) {
    case "LOG_DATA":
      return {
        type,
        index,
        contractId,
        logId: asWord(json.rb, "a log's id"),
        data: asBytes(json.data, "a log's data"),
      };
    case "CALL":
      return {
        type,
        index,
        contractId,
        to: asHash(json.to, "a call's target"),
        amount: asWord(json.amount, "a call's amount"),
        assetId: asHash(json.assetId, "a call's asset"),
        functionName: null,
        argumentData: null,
      };
    case "RETURN":
      return { type, index, contractId, value: asWord(json.val, "a returned value") };
    case "RETURN_DATA":
      return { type, index, contractId, data: asBytes(json.data, "returned data") };
    case "LOG":
      return {
        type,
        index,
        contractId,
        ra: asWord(json.ra, "a log's ra"),
        rb: asWord(json.rb, "a log's rb"),
        rc: asWord(json.rc, "a log's rc"),
        rd: asWord(json.rd, "a log's rd"),
      };
    case "TRANSFER":
    case "TRANSFER_OUT":
      return {
        type,
        index,
        contractId,
        to: asHash(type === "TRANSFER" ? json.to : json.toAddress, "a transfer's recipient"),
        amount: asWord(json.amount, "a transfer's amount"),
        assetId: asHash(json.assetId, "a transfer's asset"),
      };
    case "MINT":
    case "BURN":
      return {
        type,
        index,
        contractId,
        subId: asHash(json.subId, "an asset's sub id"),
        amount: asWord(json.val, "a minted or burnt amount"),
      };
    case "REVERT":
      return { type, index, contractId, code: asWord(json.ra, "a revert's code") };
    case "PANIC":
      return {
        type,
        index,
        contractId,
        reason: asWord(json.reason, "a panic's reason"),
        subject: json.contractId == null ? null : asHash(json.contractId, "a panic's contract"),
      };
    case "MESSAGE_OUT":
      return {
        type,
        index,
        contractId: running,
        sender: asHash(json.sender, "a message's sender"),
        recipient: asHash(json.recipient, "a message's recipient"),
        amount: asWord(json.amount, "a message's amount"),
        nonce: asHash(json.nonce, "a message's nonce"),
        data: asBytes(json.data, "a message's data"),
      };
    case "SCRIPT_RESULT":
      return {
        type,
        index,
        contractId: null,
        result: succeeded ? "0" : asWord(json.result, "a script's result"),
        gasUsed: asWord(json.gasUsed, "a script's gas"),
      };
    default:
      if (typeof type !== "string" || !/^\w{1,40}$/.test(type)) throw malformed("a receipt's type");
      throw new SourceFailure("bad-reply", `sent a receipt of type ${type}, which needs a newer forc-index`);
  }
}
