import type { IndexerPlan } from "../indexer-plan.ts";
import { logs, type Template } from "./template.ts";

const ENTITIES = `"A pool of two assets. Its figures count from the indexer's first block."
type Pool @entity {
  id: ID!
  reserve0: BigInt!
  reserve1: BigInt!
  "What swaps put in and took out."
  volume0: BigInt!
  volume1: BigInt!
  swaps: U32!
  candles: [Candle!]! @derivedFrom(field: "pool")
}

"An hour of a pool's swaps. A price is the second asset's base units for one of the first's."
type Candle @entity @index(fields: ["pool", "start"]) {
  id: ID!
  pool: Pool!
  start: DateTime!
  open: Decimal!
  high: Decimal!
  low: Decimal!
  close: Decimal!
  volume0: BigInt!
  volume1: BigInt!
}
`;

const HANDLERS = `
const abs = (amount: bigint): bigint => (amount < 0n ? -amount : amount);

/** An amount is positive where the pool gains it. */
export function moveReserves(id: string, amount0: bigint, amount1: bigint): void {
  const pool = Pool.getOrCreate(id, { reserve0: 0n, reserve1: 0n, volume0: 0n, volume1: 0n, swaps: 0 });
  Pool.save({ ...pool, reserve0: pool.reserve0 + amount0, reserve1: pool.reserve1 + amount1 });
}

export function recordSwap(id: string, amount0: bigint, amount1: bigint, time: string): void {
  moveReserves(id, amount0, amount1);
  const addVolume = (row: { volume0: bigint; volume1: bigint }) => ({
    volume0: row.volume0 + abs(amount0),
    volume1: row.volume1 + abs(amount1),
  });
  const pool = Pool.load(id);
  if (pool) Pool.save({ ...pool, ...addVolume(pool), swaps: pool.swaps + 1 });
  if (amount0 === 0n) return;

  const price = new Decimal(abs(amount1)).div(abs(amount0));
  const start = \`\${time.slice(0, 13)}:00:00Z\`;
  const prices = { open: price, high: price, low: price, close: price };
  const candle = Candle.getOrCreate(\`\${id}-\${start}\`, { pool: id, start, ...prices, volume0: 0n, volume1: 0n });
  const [high, low] = [Decimal.max(candle.high, price), Decimal.min(candle.low, price)];
  Candle.save({ ...candle, ...addVolume(candle), high, low, close: price });
}
`;

const FOR_MIRA = `
const idOf = ({ _0, _1, _2 }: { _0: string; _1: string; _2: boolean }): string => \`\${_0}_\${_1}_\${_2}\`;

on.CreatePoolEvent(({ event }) => moveReserves(idOf(event.pool_id), 0n, 0n));
on.MintEvent(({ event }) => moveReserves(idOf(event.pool_id), event.asset_0_in, event.asset_1_in));
on.BurnEvent(({ event }) => moveReserves(idOf(event.pool_id), -event.asset_0_out, -event.asset_1_out));
on.SwapEvent(({ event, meta }) => {
  const [amount0, amount1] = [event.asset_0_in - event.asset_0_out, event.asset_1_in - event.asset_1_out];
  recordSwap(idOf(event.pool_id), amount0, amount1, meta.timestamp);
});
`;

const FOR_OTHERS = `
// Import \`on\`, and call those two from the handlers of your own events. For example:
// on.Swap(({ event, meta }) => recordSwap(event.pool, event.amount_in, -event.amount_out, meta.timestamp));
`;

const TEST = `test("swaps add to a pool's volume, and make its candle", () => {
  recordSwap("pool", 10n, -20n, "2025-01-31T12:10:00Z");
  recordSwap("pool", -10n, 30n, "2025-01-31T12:20:00Z");
  expect(Pool.load("pool")).toMatchObject({ reserve0: 0n, reserve1: 10n, volume1: 50n, swaps: 2 });
  expect(Candle.findMany().map(({ open, close }) => \`\${open} to \${close}\`)).toEqual(["2 to 3"]);
});
`;

/** No standard says what an AMM logs, and a guess at another's fields could give wrong prices. */
export function amm(plan: IndexerPlan): Template {
  const pool = { pool_id: "{AssetId,AssetId,Boolean}" };
  const [paidIn, paidOut] = ["in", "out"].map((way) => ({ [`asset_0_${way}`]: "U64", [`asset_1_${way}`]: "U64" }));
  const events = { CreatePoolEvent: {}, MintEvent: paidIn, BurnEvent: paidOut, SwapEvent: { ...paidIn, ...paidOut } };
  const isMira = Object.entries(events).every(([name, fields]) => logs(plan, name, { ...pool, ...fields }));
  return {
    entities: ENTITIES,
    handlers: `import { Candle, Decimal, ${isMira ? "on, " : ""}Pool } from "forc-index/generated";\n${HANDLERS}${isMira ? FOR_MIRA : FOR_OTHERS}`,
    test: { imports: "Candle, Pool", body: TEST },
    warnings: isMira
      ? []
      : [
          "The ABI's events are not in Mira's form. Connect your own at the end of the handlers, or there will be no pools.",
        ],
  };
}
