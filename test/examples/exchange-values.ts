import { createHash } from "node:crypto";
import * as given from "./exchange-inputs.ts";

/** The scenario's inputs as a reply should give them. */

export const address = (bits) => ({ variant: "Address", bits });
export const contract = (bits) => ({ variant: "ContractId", bits });
export const coins = (amount) => ({ asset: given.TOKEN, amount: String(amount) });

export function sharesOf(exchange) {
  const preimage = Buffer.from(exchange.slice(2) + given.SHARES.slice(2), "hex");
  return `0x${createHash("sha256").update(preimage).digest("hex")}`;
}

export const MARKET_FIELDS = `name pair { _0 _1 } fee_tiers oracles { variant bits } status
  curve { variant Stable Concentrated { low high } } cap { variant Some } liquidity price`;

export function markets({ baseAsset, contracts }) {
  const [full, bare] = given.MARKETS;
  const shared = ({ name, feeTiers, status, liquidity, price }) => ({
    name,
    pair: { _0: baseAsset, _1: given.TOKEN },
    fee_tiers: feeTiers,
    status,
    liquidity: String(liquidity),
    price: String(price),
  });
  return [
    {
      ...shared(full),
      oracles: [address(given.ORACLE), contract(contracts.pool)],
      curve: {
        variant: "Concentrated",
        Stable: null,
        Concentrated: { low: String(full.low), high: String(full.high) },
      },
      cap: { variant: "Some", Some: String(full.cap) },
    },
    { ...shared(bare), oracles: [], curve: { variant: "Stable", Stable: bare.stable, Concentrated: null }, cap: null },
  ];
}

export function bridgeNote() {
  const { stable, totals, ...plain } = given.NOTE;
  return {
    ...plain,
    refund_to: address(given.PAYEE),
    curve: { variant: "Stable", Stable: stable },
    totals: { _0: String(totals[0]), _1: String(totals[1]) },
  };
}

/** The swaps that succeeded after the upgrade. */
export const SWAPS = [
  { step: "swap", amount: given.SWAP, referrer: address(given.REFERRER) },
  ...given.MULTICALL_SWAPS.map((amount) => ({ step: "multicall", amount, referrer: null })),
];
