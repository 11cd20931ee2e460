import { expect, test } from "vitest";
import { projectRows, ReplySize } from "./reply.ts";

test("other work runs while a long list is made, and the list is whole and counted", async () => {
  const rows = Array.from({ length: 10_000 }, (_, place) => `row ${place}`.padEnd(100));
  const size = new ReplySize(Infinity);
  let [made, madeAtOtherWork] = [0, undefined];
  setImmediate(() => (madeAtOtherWork = made));
  const data = await projectRows(rows, size, (row) => ++made && row);
  expect(data).toEqual(rows);
  expect(size.bytes).toBe(JSON.stringify({ data }).length);
  expect(madeAtOtherWork).toBeLessThan(1000);
});
