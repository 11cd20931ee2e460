import { expect } from "vitest";
import * as given from "./exchange-inputs.ts";

/** Each of the three levels opened before it was registered, in the same block. */
export async function expectPools(platform, ids) {
  const pool = (id, parent, amounts) => ({
    id,
    parent: parent && { id: parent },
    asset: given.TOKEN,
    volume: String(amounts.reduce((sum, amount) => sum + amount, 0n)),
  });
  const expected = [
    pool(ids.pool, null, [given.EARLY_TRADE, given.SWAP, ...given.MULTICALL_SWAPS]),
    pool(ids.child, ids.pool, []),
    pool(ids.grandchild, ids.child, [given.EARLY_TRADE]),
  ];
  expect(await platform.rows("examples/pools", "Pool", "id parent { id } asset volume")).toEqual(
    expected.sort((left, right) => (left.id < right.id ? -1 : 1)),
  );
}
