import { expect, test } from "vitest";
import { createSpeedometer } from "./speed.ts";

const at = (indexedHeight, chainHeight, rest) => ({
  id: "1",
  startBlock: 101,
  endBlock: null,
  indexedHeight,
  chainHeight,
  ...rest,
});

function watch(...readings) {
  const speedometer = createSpeedometer();
  for (const [seconds, deployment] of readings) speedometer.record(deployment, seconds * 1000);
  return speedometer.progress(readings.at(-1)[1]);
}

test("the time left allows for the chain's growth", () => {
  // 30 blocks a second, less the chain's 10, on a gap of 800.
  expect(watch([0, at(100, 1100)], [10, at(400, 1200)])).toEqual({
    share: 300 / 1100,
    blocksLeft: 800,
    blocksPerSecond: 30,
    secondsLeft: 40,
  });
});

test("one that falls behind, or was only just seen, has no time left", () => {
  expect(watch([0, at(100, 1100)], [10, at(110, 1200)]).secondsLeft).toBeUndefined();
  expect(watch([0, at(100, 1100)], [60, at(400, 1100)]).blocksPerSecond).toBeUndefined();
});

test("progress goes by the end block, and is nil before the start block exists", () => {
  expect(watch([0, at(150, 9000, { endBlock: 200 })])).toEqual({ share: 0.5, blocksLeft: 50 });
  expect(watch([0, at(100, 20)])).toEqual({ share: 0, blocksLeft: 0 });
});
