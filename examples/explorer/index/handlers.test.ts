import { Account } from "forc-index/generated";
import { emitTransaction, expect, makeId, test } from "forc-index/testing";
import "./handlers.ts";

test("a transaction that failed still costs its sender the fee", () => {
  const sender = makeId(7);
  emitTransaction({}, { transaction: { sender, fee: 2n } });
  emitTransaction({ succeeded: false }, { transaction: { sender, fee: 3n } });

  expect(Account.load(sender)).toMatchObject({ transactionCount: 2, feesPaid: 5n });
});
