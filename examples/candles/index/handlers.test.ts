import { Candle } from "forc-index/generated";
import { emit, emitBlock, expect, test } from "forc-index/testing";
import "./handlers.ts";

const swap = (time: string, amount: bigint, bought: bigint): void =>
  emit.Swap({ sold: { amount }, bought }, { timestamp: `2025-03-01T${time}:00Z` });

test("an hour's swaps make one candle, which the next hour closes", () => {
  swap("10:05", 10n, 1n);
  swap("10:20", 3n, 1n);
  swap("10:59", 10n, 2n);
  expect(Candle.findMany()).toMatchObject([
    { open: "0.1", high: "0.333333333333333333", low: "0.1", close: "0.2", volume: 23n, final: false },
  ]);

  emitBlock({ timestamp: "2025-03-01T11:00:00Z" });
  expect(Candle.findMany()).toMatchObject([{ start: "2025-03-01T10:00:00.000Z", final: true }]);
});
