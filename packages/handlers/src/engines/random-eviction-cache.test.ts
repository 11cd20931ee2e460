import { expect, test } from "vitest";
import { RandomEvictionCache } from "./random-eviction-cache.ts";

const ROUNDS = 30;

/** Uses each key in turn, as blocks do. Gives the misses in a round, on average, once the cache is warm. */
function missesInCycle(cache, keys, first = 0) {
  let misses = 0;
  for (let round = -10; round < ROUNDS; round++) {
    for (let key = first; key < first + keys; key++) {
      if (cache.take(key) === undefined && round >= 0) misses++;
      cache.put(key, key);
    }
  }
  return misses / ROUNDS;
}

test.for([64, 65, 70, 96, 128])(
  "a cycle of %i in room for 64 misses about twice for each that does not fit",
  (keys) => {
    const misses = missesInCycle(new RandomEvictionCache(64, () => {}), keys);
    expect(misses).toBeGreaterThanOrEqual(keys - 64);
    expect(misses).toBeLessThanOrEqual(2.5 * (keys - 64));
  },
);

test("entries that are no longer used give way, be they many or large", () => {
  const cache = new RandomEvictionCache(64, () => {});
  missesInCycle(cache, 64);
  expect(missesInCycle(cache, 32, 100)).toBe(0);
  cache.put("large", "large", 60);
  expect(missesInCycle(cache, 32, 100)).toBe(0);
  expect(cache.peek("large")).toBeUndefined();
});

test("what is replaced or evicted is disposed of, and what is taken is not", () => {
  const disposed = [];
  const cache = new RandomEvictionCache(2, (value) => disposed.push(value));
  cache.put("a", "replaced");
  cache.put("a", "taken");
  expect(cache.take("a")).toBe("taken");
  cache.put("b", "evicted");
  cache.put("c", "too large", 3);
  expect(disposed).toEqual(["replaced", "evicted"]);
  expect(cache.peek("c")).toBe("too large");
});
