import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBytes, formatDuration, formatNumber } from "./format.ts";

test("integers keep every digit", () => {
  const wide = fc.bigInt(-(2n ** 255n), 2n ** 256n - 1n);
  fc.assert(fc.property(wide, (value) => formatNumber(String(value)) === value.toLocaleString("en")));
});

test("decimals, sizes and durations", () => {
  expect(formatNumber("-1234.56789")).toBe("-1,234.56789");
  expect([0, 1536, 2 ** 30].map(formatBytes)).toEqual(["0 B", "1.5 KiB", "1 GiB"]);
  expect([0.2, 59.5, 3599, 5400, 259_200].map(formatDuration)).toEqual(["1 s", "1 min", "1 h", "1 h 30 min", "3 days"]);
});
