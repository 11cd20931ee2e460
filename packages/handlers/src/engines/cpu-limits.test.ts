import { expect, onTestFinished, test, vi } from "vitest";
import { watchCpu } from "./cpu-limits.ts";

/** Samples once a second, of which the thread gets `share`. Gives the first verdict, and the second of it. */
function run(share, itemAt, seconds) {
  let second = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => second * 1000);
  onTestFinished(() => clock.mockRestore());
  const check = watchCpu(5000, () => second * 1000 * share);
  for (; second <= seconds; second++) {
    const halt = check(itemAt(second));
    if (halt) return [halt, second];
  }
}

test("a handler is stopped by the CPU time that it got, and not by the time that passed", () => {
  expect(run(1, () => 0, 200)).toEqual(["time", 6]);
  expect(run(0.05, () => 0, 200)).toEqual(["time", 101]);
  expect(run(4, () => 0, 200)).toEqual(["time", 6]);
});

test("many handlers within their limit are stopped by the block's", () => {
  expect(run(1, (second) => second >> 2, 200)).toEqual(["block-time", 121]);
  expect(run(0.5, (second) => second >> 2, 200)).toBeUndefined();
});
