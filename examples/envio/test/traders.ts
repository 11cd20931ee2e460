import assert from "node:assert";
import { test } from "node:test";
import { TestHelpers } from "generated";

const { MockDb, Exchange, Addresses } = TestHelpers;

test("a trader's swaps add up", async () => {
  const trader = { case: "Address", payload: { bits: Addresses.defaultAddress } } as const;
  const swapOf = (amount: bigint) => Exchange.Swap.createMockEvent({ trader, sold: { asset: trader.payload, amount } });

  const empty = MockDb.createMockDb();
  const filled = await empty.processEvents([swapOf(2n), swapOf(3n)]);

  assert.equal(filled.entities.Trader.get(Addresses.defaultAddress)?.sold, 5n);
  assert.deepEqual(empty.entities.Trader.getAll(), []);
});
