import type { ReceiptJson } from "./recording.ts";

/** `id` is the running contract, as in the node's JSON. Leave it out for the script. */
type Running = { id?: string | null };
type Word = bigint | number | string;
type Coins = { amount?: Word; assetId?: string };
export type Bytes = Uint8Array | string;

export const ZERO_ID = `0x${"00".repeat(32)}`;
const HEAP_ADDRESS = 67_100_000;

export const toHex = (bytes: Bytes): string =>
  typeof bytes === "string" ? bytes : `0x${Buffer.from(bytes).toString("hex")}`;

const coins = ({ amount = 0, assetId = ZERO_ID }: Coins) => ({ amount: String(amount), assetId });

/** By default a call whose name and arguments lie on the heap. `sdkCall` makes one that keeps them. */
export function callReceipt(call: Running & Coins & { to: string; param1?: Word; param2?: Word }): ReceiptJson {
  const { id, to, param1 = HEAP_ADDRESS, param2 = HEAP_ADDRESS - 1024 } = call;
  return { receiptType: "CALL", id, to, ...coins(call), param1: String(param1), param2: String(param2) };
}

export function returnReceipt({ id, val = 0 }: Running & { val?: Word } = {}): ReceiptJson {
  return { receiptType: "RETURN", id, val: String(val) };
}

export function returnDataReceipt({ id, data = "0x" }: Running & { data?: Bytes } = {}): ReceiptJson {
  return { receiptType: "RETURN_DATA", id, data: toHex(data) };
}

export function logReceipt(log: Running & { ra?: Word; rb?: Word; rc?: Word; rd?: Word }): ReceiptJson {
  const { id, ra = 0, rb = 0, rc = 0, rd = 0 } = log;
  return { receiptType: "LOG", id, ra: String(ra), rb: String(rb), rc: String(rc), rd: String(rd) };
}

export function logDataReceipt(log: Running & { logId: Word; data: Bytes; ra?: Word }): ReceiptJson {
  return { receiptType: "LOG_DATA", id: log.id, ra: String(log.ra ?? 0), rb: String(log.logId), data: toHex(log.data) };
}

export function transferReceipt(transfer: Running & Coins & { to: string }): ReceiptJson {
  return { receiptType: "TRANSFER", id: transfer.id, to: transfer.to, ...coins(transfer) };
}

export function transferOutReceipt(transfer: Running & Coins & { to: string }): ReceiptJson {
  return { receiptType: "TRANSFER_OUT", id: transfer.id, toAddress: transfer.to, ...coins(transfer) };
}

export function mintReceipt({ id, subId = ZERO_ID, amount }: Running & { subId?: string; amount: Word }): ReceiptJson {
  return { receiptType: "MINT", id, subId, val: String(amount) };
}

export function burnReceipt(burn: Running & { subId?: string; amount: Word }): ReceiptJson {
  return { ...mintReceipt(burn), receiptType: "BURN" };
}

export function revertReceipt({ id, code = 0 }: Running & { code?: Word } = {}): ReceiptJson {
  return { receiptType: "REVERT", id, ra: String(code) };
}

/** `reason` is the whole word: 2n << 56n is OutOfGas. */
export function panicReceipt({ id, reason, subject }: Running & { reason: Word; subject?: string }): ReceiptJson {
  return { receiptType: "PANIC", id, reason: String(reason), contractId: subject };
}

export function messageOutReceipt(message: {
  sender: string;
  recipient: string;
  amount?: Word;
  nonce?: string;
  data?: Bytes;
}): ReceiptJson {
  const { sender, recipient, amount = 0, nonce = ZERO_ID, data = "0x" } = message;
  return { receiptType: "MESSAGE_OUT", sender, recipient, amount: String(amount), nonce, data: toHex(data) };
}

export function scriptResultReceipt({
  result = 0,
  gasUsed = 1000,
}: {
  result?: Word;
  gasUsed?: Word;
} = {}): ReceiptJson {
  return { receiptType: "SCRIPT_RESULT", result: String(result), gasUsed: String(gasUsed) };
}
