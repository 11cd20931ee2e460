import fc from "fast-check";
import { expect, test } from "vitest";
import { findGaps } from "./gaps.ts";
import { planHistory } from "./plan-history.ts";

const HEIGHTS = Array.from({ length: 30 }, (_, height) => height);
const ranges = fc
  .uniqueArray(fc.nat(30), { maxLength: 6 })
  .map((ends) =>
    ends
      .sort((a, b) => a - b)
      .flatMap((from, at) => (at % 2 || at === ends.length - 1 ? [] : { from, to: ends[at + 1] - 1 })),
  );
const has = (all, height) => all.some(({ from, to }) => from <= height && height <= to);
const spread = (steps, describe) =>
  steps.flatMap((step) => HEIGHTS.slice(step.from, step.to + 1).map((height) => describe(step, height)));

test.for([
  ["contracts", ["history files", "HyperFuel", "gRPC"]],
  ["blocks", ["history files", "gRPC", "HyperFuel"]],
])("for %s, each block comes from the first of %j that has it", ([needs, order]) => {
  fc.assert(
    fc.property(fc.tuple(ranges, ranges, ranges), (held) => {
      const offers = order.map((name, at) => ({ name, ranges: held[at], blocksPerSecond: 1 }));
      const steps = planHistory(offers.toReversed(), { from: 0, to: 29 }, needs);
      expect(spread(steps, ({ source }) => source)).toEqual(
        HEIGHTS.map((height) => offers.find((offer) => has(offer.ranges, height))?.name ?? null),
      );
    }),
  );
});

test("the gaps are just the wanted blocks that are not archived", () => {
  fc.assert(
    fc.property(ranges, fc.nat(29), fc.nat(29), (archived, from, to) => {
      const lacked = HEIGHTS.filter((height) => from <= height && height <= to && !has(archived, height));
      expect(spread(findGaps({ from, to }, archived), (_, height) => height)).toEqual(lacked);
    }),
  );
});
