import { expect, test } from "vitest";
import { applyPattern, findPattern } from "./guess-ids.ts";

const hash = (digit) => `0x${digit.repeat(64)}`;
const item = (digit, amount, stable) => [
  0,
  { blockHeight: 1, contractId: hash("c") },
  { owner: { variant: "Address", bits: hash(digit) }, amount, stable },
];

test.for([
  [hash("a"), hash("b")],
  [`${hash("c")}-${hash("a")}`, `${hash("c")}-${hash("b")}`],
  [`order-12_true`, `order-7_false`],
  [`v2:Address:${hash("a")}:123`, `v2:Address:${hash("b")}:123`],
])("from the id %s of one event it guesses the next event's", ([id, next]) => {
  expect(applyPattern(findPattern(id, item("a", "12", true)), item("b", "7", false))).toBe(next);
});
