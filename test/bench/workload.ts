import { createHash } from "node:crypto";
import { makeId, makeTransaction, sdkCall } from "../replay/make-chain.ts";
import {
  callReceipt,
  logDataReceipt,
  returnDataReceipt,
  returnReceipt,
  revertReceipt,
  scriptResultReceipt,
  transferOutReceipt,
} from "../replay/make-receipt.ts";
import { buildAbi, logIdOf } from "../support/abi-builder.ts";

/** A chain of swaps, shaped like mainnet's. Each block follows from its height, so none is kept. */

const description = {
  structs: {
    Swap: {
      asset_in: "AssetId",
      asset_out: "AssetId",
      stable: "bool",
      trader: "Identity",
      amount_in: "u64",
      amount_out: "u64",
      fee: "u64",
      reserve: "u64",
    },
  },
  logs: ["Swap"],
  functions: {
    swap: {
      inputs: { asset_in: "AssetId", asset_out: "AssetId", amount_in: "u64", trader: "Identity" },
      output: "u64",
    },
  },
};
export const workloadAbi = buildAbi(description);
const SWAP = logIdOf(description, "Swap");

const ids = (kind, count) => Array.from({ length: count }, (_, place) => makeId(`${kind} ${place}`));
export const POOLS = ids("pool", 100);
export const TRADERS = ids("trader", 5000);
const ORACLES = ids("oracle", 20);
const ASSETS = ids("asset", 40);

/** Of a block's 31 transactions one fails, 20 log one swap and 10 log two. */
export const EVENTS_PER_BLOCK = 40;
const TRANSACTIONS = 31;
const TAI64_AT_GENESIS = 2n ** 62n + 10n + 1_735_689_600n;

const word = (value) => value.toString(16).padStart(16, "0");

/** A block's transactions as plain facts, from which both its receipts and the expected totals follow. */
function tradesOf(height) {
  if (height === 0) return [];
  const noise = createHash("shake128", { outputLength: TRANSACTIONS * 64 })
    .update(`block ${height}`)
    .digest();
  return Array.from({ length: TRANSACTIONS }, (_, place) => {
    const draw = (offset) => noise.readUInt32BE(place * 64 + 32 + offset * 4);
    // A few pools and traders are busy and most are quiet. The last pool has one transaction in a hundred.
    const skewed = (list, offset, count = list.length) => list[Math.floor((draw(offset) / 2 ** 32) ** 3 * count)];
    return {
      id: `0x${noise.toString("hex", place * 64, place * 64 + 32)}`,
      failed: place === 15,
      pool: (height * TRANSACTIONS + place) % 100 === 0 ? POOLS[99] : skewed(POOLS, 0, 99),
      trader: skewed(TRADERS, 1),
      oracle: skewed(ORACLES, 2),
      assets: [skewed(ASSETS, 3), skewed(ASSETS, 4)],
      amounts: place % 3 === 1 ? [draw(5), draw(6)] : [draw(5)],
      price: draw(7),
    };
  });
}

/** With the fields that a real node fills in and that no indexer needs. */
function asNodeGivesIt(receipt, place, digest) {
  receipt.pc = String(120_872 + 640 * place);
  receipt.is = "120872";
  if (receipt.receiptType === "CALL") receipt.gas = String(2_383_846 - 9000 * place);
  if (receipt.data) Object.assign(receipt, { ptr: "67099996", len: String(receipt.data.length / 2 - 1), digest });
  return receipt;
}

function transactionOf({ id, failed, pool, trader, oracle, assets, amounts, price }) {
  const pair = assets[0].slice(2) + assets[1].slice(2);
  const identity = word(0) + trader.slice(2);
  const out = (amount) => Math.floor(amount * 0.997);
  const swap = (amount) =>
    `0x${pair}00${identity}${word(amount)}${word(out(amount))}${word(amount - out(amount))}${word(price * 4096)}`;
  const receipts = [
    sdkCall({
      to: pool,
      functionName: "swap",
      argumentData: `0x${pair}${word(amounts[0])}${identity}`,
      amount: amounts[0],
      assetId: assets[0],
    }),
    callReceipt({ id: pool, to: oracle }),
    returnDataReceipt({ id: oracle, data: `0x${word(price)}` }),
    ...amounts.map((amount) => logDataReceipt({ id: pool, logId: SWAP, data: swap(amount) })),
    ...(failed
      ? [revertReceipt({ id: pool, code: 42 })]
      : [
          transferOutReceipt({ id: pool, to: trader, amount: out(amounts[0]), assetId: assets[1] }),
          returnDataReceipt({ id: pool, data: `0x${word(out(amounts[0]))}` }),
          returnReceipt(),
        ]),
    scriptResultReceipt({ result: Number(failed), gasUsed: 200_000 + (price % 100_000) }),
  ];
  return makeTransaction({ id, failed, receipts: receipts.map((receipt, place) => asNodeGivesIt(receipt, place, id)) });
}

export function workloadBlock(height) {
  let transactions;
  const feeMint = { id: makeId(`mint ${height}`), status: { __typename: "SuccessStatus", receipts: [] } };
  return {
    id: makeId(`block ${height}`),
    height: String(height),
    header: { time: String(TAI64_AT_GENESIS + BigInt(height)) },
    // A poll of the tip wants only the id.
    get transactions() {
      transactions ??= [...tradesOf(height).map(transactionOf), feeMint];
      return transactions;
    },
  };
}

/** What a table of these pools' swaps up to a height must hold. */
export function expectedSwaps(height, pools = POOLS) {
  const wanted = new Set(pools);
  const expected = { count: 0, total: 0n };
  for (let at = 1; at <= height; at++) {
    for (const amount of tradesOf(at).flatMap((trade) =>
      trade.failed || !wanted.has(trade.pool) ? [] : trade.amounts,
    )) {
      expected.count++;
      expected.total += BigInt(amount);
    }
  }
  return { count: expected.count, total: String(expected.total) };
}
