import { expect, test } from "vitest";
import { suggest } from "./suggest.ts";

test.each([
  ["startblok", "start_block"],
  ["End-Block", "end_block"],
  ["aib", "abi"],
  ["colour", undefined],
  ["", undefined],
  ["a".repeat(100_000), undefined],
])("case %#", (word, meant) => {
  expect(suggest(word, ["abi", "end_block", "start_block"])).toBe(meant);
});
