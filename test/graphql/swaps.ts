import { field, hash, list, object, place, scalar, table } from "./service.ts";

export const swap = table(
  "Swap",
  field("pool", object("Pool", field("_0", "AssetId"), field("_1", "Boolean"))),
  field("amount", "U64"),
  field("memo", "String", true),
  field("fees", list(scalar("U256"))),
);

export function swapAt(height, receipt, amount, more = {}) {
  const pool = { _0: hash(0xab + (height % 2)), _1: false };
  return { ...place(height, receipt), pool, amount: String(amount), memo: null, fees: [], ...more };
}

/** Swaps of the amounts `from` to `to`, all in one block. */
export function swapsIn(height, from, to) {
  return { Swap: Array.from({ length: to - from + 1 }, (_, index) => swapAt(height, index, from + index)) };
}
