import * as make from "../replay/index.ts";
import { sealChain } from "../replay/seal-chain.ts";
import { failing, loggingChain, MAX_U64, POOL, succeeding, TOKEN } from "./sample-chain.ts";

export const TIP = 599;
export const RARE = make.makeId("rare");

const deployment = make.makeTransaction({ receipts: [] });
const panic = (code) =>
  failing(make.panicReceipt({ id: POOL, reason: (code << 56n) | (0xabcdn << 24n), subject: TOKEN }));
const ofRare = make.makeTransaction({
  receipts: [
    make.sdkCall({ to: RARE, functionName: "ping" }),
    make.returnDataReceipt({ id: RARE }),
    make.scriptResultReceipt(),
  ],
});
const busy = [succeeding, failing(make.revertReceipt({ id: POOL, code: MAX_U64 })), ofRare, panic(23n), panic(0x42n)];

/** Every 50th block from 5 on has every type of receipt, and RARE's one transaction. Block 250 starts with a deployment. */
export const busyChain = (salt = "") =>
  sealChain(
    Array.from({ length: TIP + 1 }, (_, height) => {
      if (height === 250) return make.makeBlock(height, [deployment, succeeding], { salt });
      return height % 50 === 5 ? make.makeBlock(height, busy, { salt }) : loggingChain({ salt })(height);
    }),
  );

/** Bytes are a Buffer from one source and not from another. */
export const plain = (value) =>
  JSON.parse(
    JSON.stringify(value, function (key, json) {
      return this[key] instanceof Uint8Array ? make.toHex(this[key]) : json;
    }),
  );

/** Counts the blocks and transactions that a replay node is asked about by height or id. */
export function countLookups(node) {
  const asked = { blocks: 0, transactions: 0 };
  node.setFaults(({ query }) => {
    if (query.includes("transactionIds")) asked.blocks += query.match(/: block\(height: \$k/g).length;
    asked.transactions += query.match(/: transaction\(id: \$k/g)?.length ?? 0;
  });
  return asked;
}
