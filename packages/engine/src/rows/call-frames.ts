import type { CallReceipt, Receipt, ReturnDataReceipt, ReturnReceipt } from "@forc-index/chain";

export interface CallFrame {
  readonly call: CallReceipt;
  /** Missing if the transaction failed inside the call, or if the callee's receipts were not read. */
  end?: ReturnReceipt | ReturnDataReceipt;
}

/** In the order of the calls. Other contracts' receipts may be missing, so a return also ends the calls above its own. */
export function pairCalls(receipts: readonly Receipt[]): CallFrame[] {
  const frames: CallFrame[] = [];
  const open: CallFrame[] = [];
  for (const receipt of receipts) {
    if (receipt.type === "CALL") {
      const frame = { call: receipt, end: undefined };
      frames.push(frame);
      open.push(frame);
    } else if (receipt.type === "RETURN" || receipt.type === "RETURN_DATA") {
      let frame = open.pop();
      while (frame && frame.call.to !== receipt.contractId) frame = open.pop();
      if (frame) frame.end = receipt;
    }
  }
  return frames;
}
