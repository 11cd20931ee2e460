/** What the exchange's scenario passes to the contracts. The expected rows are worked out from these. */

const hash = (byte) => `0x${byte.repeat(32)}`;

export const SHARES = `0x${"00".repeat(31)}01`;
export const TOKEN = hash("a1");
export const ORACLE = hash("0c");
export const REFERRER = hash("7e");
export const PAYEE = hash("9a");
export const BASE_LAYER_RECIPIENT = hash("b1");

export const V1_SWAP = { amount: 1_200n, memo: "gm!!" };
export const DEPOSIT = 50_000n;
export const SMALL_DEPOSIT = 99n;
export const WITHDRAWN_TO_ADDRESS = 700n;
export const WITHDRAWN_TO_POOL = 900n;
export const PAID_BY_POOL = 250n;
export const PAID_BY_SCRIPT = 4_000n;
export const BRIDGED = 321n;
export const SWAP = 1_000_000n;
export const MULTICALL_SWAPS = [20_000n, 2n ** 53n + 1n];
/** Times the fee's rate, it is more than a u64 holds. */
export const OVERFLOWING_SWAP = 2n ** 64n - 1n;
export const EARLY_TRADE = 11n;
export const HEARTBEAT = { round: 77n, load: 5n };
export const ANNOUNCEMENT = { level: 3, topics: [8, 9], text: "hello, base layer" };

/** As `swap` and the factory's source have it. */
export const BASIS_POINTS = 30;
export function fillOf(amount) {
  const fee = (amount * BigInt(BASIS_POINTS)) / 10_000n;
  return { bought: String(amount - fee), fee: String(fee) };
}

export const MARKETS = [
  {
    name: "ETH/USD",
    feeTiers: [1, 30, 65_535],
    status: "Open",
    low: 5n,
    high: 2n ** 64n - 1n,
    cap: 10n ** 12n,
    liquidity: 2n ** 100n + 7n,
    price: 2n ** 256n - 1n,
  },
  { name: "", feeTiers: [0, 0, 0], status: "Paused", stable: 200, liquidity: 0n, price: 1n },
];

export const NOTE = {
  version: 2,
  urgent: true,
  chain: 4_000_000_000,
  symbol: "ETH",
  route: [7, 8, 9],
  retries: 4,
  status: "Paused",
  stable: 513,
  totals: [2n ** 64n + 3n, 2n ** 200n],
};
