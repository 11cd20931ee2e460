import { Candle, Decimal, hashId, on, onInterval } from "forc-index/generated";

const HOUR_MS = 3_600_000;

on.Swap(({ event: { pool, sold, bought }, meta }) => {
  if (sold.amount === 0n) return;
  const price = new Decimal(bought).div(sold.amount).decimalPlaces(18);
  const start = new Date(Math.floor(Date.parse(meta.timestamp) / HOUR_MS) * HOUR_MS).toISOString();
  const candle = Candle.getOrCreate(hashId(pool, sold.asset, start), {
    pool,
    asset: sold.asset,
    start,
    open: price,
    high: price,
    low: price,
    close: price,
    volume: 0n,
    trades: 0,
    final: false,
  });
  Candle.save({
    ...candle,
    high: Decimal.max(candle.high, price),
    low: Decimal.min(candle.low, price),
    close: price,
    volume: candle.volume + sold.amount,
    trades: candle.trades + 1,
  });
});

// This runs before the swaps of the new hour's first block, and also when that block has none.
onInterval(
  () => {
    for (const candle of Candle.findMany(Candle.final.eq(false))) Candle.save({ ...candle, final: true });
  },
  { seconds: HOUR_MS / 1000 },
);
