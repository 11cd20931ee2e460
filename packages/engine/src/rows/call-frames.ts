import type { CallReceipt, Receipt, ReturnDataReceipt, ReturnReceipt } from "@forc-index/chain";

export interface CallFrame {
  readonly call: CallReceipt;
  /** Missing if the transaction failed inside the call, or if the callee's receipts were not read. */
  end?: ReturnReceipt | ReturnDataReceipt;
}

/** In the order of the calls. Each callee has a stack of its own, since other contracts' receipts may be missing. */
export function pairCalls(receipts: readonly Receipt[]): CallFrame[] {
  const frames: CallFrame[] = [];
  const open = new Map<string | null, CallFrame[]>();
  for (const receipt of receipts) {
    if (receipt.type === "CALL") {
      const frame = { call: receipt };
      frames.push(frame);
      const stack = open.get(receipt.to);
      if (stack) stack.push(frame);
      else open.set(receipt.to, [frame]);
    } else if (receipt.type === "RETURN" || receipt.type === "RETURN_DATA") {
      const frame = open.get(receipt.contractId)?.pop();
      if (frame) frame.end = receipt;
    }
  }
  return frames;
}
