import {
  logDataReceipt,
  makeId,
  makeTransaction,
  returnDataReceipt,
  returnReceipt,
  scriptResultReceipt,
  sdkCall,
} from "../replay/index.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";

/** A small contract for tests that are about which rows there are, more than about what is in them. */

export const LEDGER = makeId("ledger");

const description = {
  structs: { Paid: { amount: "u64" } },
  logs: ["Paid"],
  functions: { pay: { inputs: { amount: "u64" }, output: "()" } },
};
export const ledgerAbi = buildAbi(description);

/** Numbers as 8-byte words and hex as it is, joined. */
export const encode = (...parts) =>
  `0x${parts.map((part) => (typeof part === "string" ? part.replace(/^0x/, "") : part.toString(16).padStart(16, "0"))).join("")}`;

export const paid = (amount, id = LEDGER) =>
  logDataReceipt({ id, logId: logIdOf(description, "Paid"), data: encode(amount) });

export const succeeding = (...receipts) =>
  makeTransaction({ receipts: [...receipts, returnReceipt(), scriptResultReceipt()] });

export const failing = (...receipts) =>
  makeTransaction({ failed: true, receipts: [...receipts, scriptResultReceipt({ result: 1 })] });

/** A call of `pay`, which logs its amount. */
export const payment = (amount, id = LEDGER) =>
  succeeding(
    sdkCall({ to: id, functionName: "pay", argumentData: encode(amount) }),
    paid(amount, id),
    returnDataReceipt({ id }),
  );

export const ledger = (settings = {}) => ({ abi: ledgerAbi, ids: [LEDGER], ...settings });

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, place) => from + place);

export const amountsOf = async (platform, name = "acme/app") =>
  (await platform.rows(name, "Paid", "amount")).map(({ amount }) => Number(amount));
