import type { Receipt } from "@forc-index/chain";
import type { ByteReader, ByteWriter } from "./byte-stream.ts";

/** A type's place here is its stored code, which is also fuel-vm's. */
const TYPES: readonly Receipt["type"][] = [
  "CALL",
  "RETURN",
  "RETURN_DATA",
  "PANIC",
  "REVERT",
  "LOG",
  "LOG_DATA",
  "TRANSFER",
  "TRANSFER_OUT",
  "SCRIPT_RESULT",
  "MESSAGE_OUT",
  "MINT",
  "BURN",
];

export function writeReceipt(out: ByteWriter, receipt: Receipt): void {
  out.number(TYPES.indexOf(receipt.type));
  out.number(receipt.index);
  out.recurring(receipt.contractId, "hash");
  switch (receipt.type) {
    case "CALL":
    case "TRANSFER":
    case "TRANSFER_OUT":
      out.recurring(receipt.to, "hash");
      out.text(receipt.amount);
      out.recurring(receipt.assetId, "hash");
      if (receipt.type !== "CALL") return;
      out.recurring(receipt.functionName, "text");
      out.number(receipt.argumentData ? 1 : 0);
      if (receipt.argumentData) out.bytes(receipt.argumentData);
      return;
    case "RETURN":
      out.text(receipt.value);
      return;
    case "RETURN_DATA":
      out.bytes(receipt.data);
      return;
    case "PANIC":
      out.text(receipt.reason);
      out.recurring(receipt.subject, "hash");
      return;
    case "REVERT":
      out.text(receipt.code);
      return;
    case "LOG":
      for (const word of [receipt.ra, receipt.rb, receipt.rc, receipt.rd]) out.text(word);
      return;
    case "LOG_DATA":
      out.recurring(receipt.logId, "text");
      out.bytes(receipt.data);
      return;
    case "SCRIPT_RESULT":
      out.text(receipt.result);
      out.text(receipt.gasUsed);
      return;
    case "MESSAGE_OUT":
      out.recurring(receipt.sender, "hash");
      out.recurring(receipt.recipient, "hash");
      out.text(receipt.amount);
      out.hash(receipt.nonce);
      out.bytes(receipt.data);
      return;
    case "MINT":
    case "BURN":
      out.recurring(receipt.subId, "hash");
      out.text(receipt.amount);
      return;
  }
}

export function readReceipt(input: ByteReader): Receipt {
  const type = TYPES[input.number()];
  const index = input.number();
  const contractId = input.recurring();
  const next = (): string => input.recurring() as string;
  switch (type) {
    case "CALL":
      return {
        type,
        index,
        contractId,
        to: next(),
        amount: input.text(),
        assetId: next(),
        functionName: input.recurring(),
        argumentData: input.number() ? input.bytes() : null,
      };
    case "TRANSFER":
    case "TRANSFER_OUT":
      return { type, index, contractId, to: next(), amount: input.text(), assetId: next() };
    case "RETURN":
      return { type, index, contractId, value: input.text() };
    case "RETURN_DATA":
      return { type, index, contractId, data: input.bytes() };
    case "PANIC":
      return { type, index, contractId, reason: input.text(), subject: input.recurring() };
    case "REVERT":
      return { type, index, contractId, code: input.text() };
    case "LOG":
      return { type, index, contractId, ra: input.text(), rb: input.text(), rc: input.text(), rd: input.text() };
    case "LOG_DATA":
      return { type, index, contractId, logId: next(), data: input.bytes() };
    case "SCRIPT_RESULT":
      return { type, index, contractId, result: input.text(), gasUsed: input.text() };
    case "MESSAGE_OUT":
      return {
        type,
        index,
        contractId,
        sender: next(),
        recipient: next(),
        amount: input.text(),
        nonce: input.hash(),
        data: input.bytes(),
      };
    case "MINT":
    case "BURN":
      return { type, index, contractId, subId: next(), amount: input.text() };
    default:
      throw new Error("A chunk of the archive holds an unknown type of receipt.");
  }
}
