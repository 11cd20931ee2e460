import { expect, test } from "vitest";
import { describeProgress } from "./progress.ts";

test.each([
  [{ first: 1001, last: 2000, indexed: 1250 }, 10, "25%, block 1,250 of 2,000, 10/s, 1m 15s left"],
  [{ first: 0, last: 62_000_000, indexed: -1 }, 17, "0%, block 0 of 62,000,000, 17/s, 42d 5h left"],
  [{ first: 0, last: 9999, indexed: 9998 }, 0.25, "99%, block 9,998 of 9,999, 0.3/s, 4s left"],
  [{ first: 5, last: 5, indexed: 5 }, 3, "100%, block 5 of 5"],
  [{ first: 1200, last: 7, indexed: 1199 }, 0, "waiting for block 1,200"],
])("describes %j at %d blocks a second", (position, speed, expected) => {
  expect(describeProgress(position, speed)).toBe(expected);
});
