/** Ids and hashes are lower-case `0x` hex, and 64-bit words are decimal strings, as the node gives them. */
export interface Block {
  readonly height: number;
  readonly id: string;
  /** Unix seconds. */
  readonly time: number;
  /** Those with receipts, in order. */
  readonly transactions: readonly Transaction[];
}

export interface Transaction {
  readonly id: string;
  /** Its place among all of its block's transactions. */
  readonly index: number;
  /** A failed transaction keeps its receipts, though none took effect. */
  readonly succeeded: boolean;
  readonly receipts: readonly Receipt[];
}

interface ReceiptOf<Type extends string> {
  readonly type: Type;
  /** Its place among its transaction's receipts. */
  readonly index: number;
  /** The contract that was running, or null for the script. */
  readonly contractId: string | null;
}

export interface CallReceipt extends ReceiptOf<"CALL"> {
  readonly to: string;
  readonly amount: string;
  readonly assetId: string;
  /** Null, as are the arguments, when the caller kept it on the heap, which no node records. */
  readonly functionName: string | null;
  /** Starts with the encoded arguments. Only an ABI can tell where they end. */
  readonly argumentData: Uint8Array | null;
}

export interface ReturnReceipt extends ReceiptOf<"RETURN"> {
  readonly value: string;
}

export interface ReturnDataReceipt extends ReceiptOf<"RETURN_DATA"> {
  readonly data: Uint8Array;
}

export interface LogReceipt extends ReceiptOf<"LOG"> {
  readonly ra: string;
  readonly rb: string;
  readonly rc: string;
  readonly rd: string;
}

export interface LogDataReceipt extends ReceiptOf<"LOG_DATA"> {
  readonly logId: string;
  readonly data: Uint8Array;
}

/** `to` is a contract for TRANSFER and an address for TRANSFER_OUT. */
export interface TransferReceipt extends ReceiptOf<"TRANSFER" | "TRANSFER_OUT"> {
  readonly to: string;
  readonly amount: string;
  readonly assetId: string;
}

export interface SupplyReceipt extends ReceiptOf<"MINT" | "BURN"> {
  readonly subId: string;
  readonly amount: string;
}

export interface RevertReceipt extends ReceiptOf<"REVERT"> {
  readonly code: string;
}

export interface PanicReceipt extends ReceiptOf<"PANIC"> {
  /** The cause in the top byte, the instruction in the next four. */
  readonly reason: string;
  /** A contract that the panic is about, such as one missing from the inputs. */
  readonly subject: string | null;
}

/** The node names no contract here, so `contractId` comes from the call stack. */
export interface MessageOutReceipt extends ReceiptOf<"MESSAGE_OUT"> {
  readonly sender: string;
  readonly recipient: string;
  readonly amount: string;
  readonly nonce: string;
  readonly data: Uint8Array;
}

export interface ScriptResultReceipt extends ReceiptOf<"SCRIPT_RESULT"> {
  /** 0 for success, 1 for a revert, 2 for a panic. */
  readonly result: string;
  readonly gasUsed: string;
}

export type Receipt =
  | CallReceipt
  | ReturnReceipt
  | ReturnDataReceipt
  | LogReceipt
  | LogDataReceipt
  | TransferReceipt
  | SupplyReceipt
  | RevertReceipt
  | PanicReceipt
  | MessageOutReceipt
  | ScriptResultReceipt;
