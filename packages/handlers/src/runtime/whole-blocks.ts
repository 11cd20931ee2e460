import type { Row } from "@forc-index/schema/values";
import { convertRecord } from "./codecs.ts";
import type { Layout, WholeBlock } from "./protocol.ts";

/** Most handlers look at neither, and each that does gets a copy of its own. */
function defineLazily(input: Row, name: string, make: () => Row): void {
  let value: Row | undefined;
  const get = (): Row => {
    value ??= make();
    return value;
  };
  Object.defineProperty(input, name, { get, enumerable: true, configurable: true });
}

/** Gives the function that adds `block` and `transaction` to a handler's argument. */
export function createWholeAdder(layout: NonNullable<Layout["whole"]>): (input: Row, whole: WholeBlock) => void {
  const [reviveBlock, reviveTransaction] = [
    convertRecord(layout.block, "revive", "block"),
    convertRecord(layout.transaction, "revive", "transaction"),
  ];
  return (input, { block, transactions }) => {
    const meta = input.meta as Row | undefined;
    if (meta) defineLazily(input, "block", () => reviveBlock(block));
    const transaction = transactions[meta?.transactionIndex as number];
    const withReceipts = input.transaction as Row | undefined;
    if (transaction)
      defineLazily(input, "transaction", () => Object.assign(reviveTransaction(transaction), withReceipts));
  };
}
