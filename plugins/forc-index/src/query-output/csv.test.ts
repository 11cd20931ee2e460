import { expect, test } from "vitest";
import { formatCsv } from "./csv.ts";
import { toGrids } from "./grids.ts";

const csvOf = (nodes) => formatCsv(toGrids({ nodes })[0]);

test.each([
  ['a,"b"\nc', '"a,""b""\nc"'],
  ["a;=1", '"a;=1"'],
  ["", '""'],
  [null, ""],
  ["-12", "-12"],
  ["-12+cmd", "'-12+cmd"],
  [" =SUM(A1)", "' =SUM(A1)"],
  ["@x", "'@x"],
  ["'=x", "''=x"],
])("%j is written %j", (text, cell) => {
  expect(csvOf([{ text }])).toBe(`text\r\n${cell}\r\n`);
});

test("an object that is null in some rows keeps its place and its columns", () => {
  const nodes = [
    { to: null, n: 1 },
    { to: { variant: "Address", bits: "0x01" }, n: 2 },
  ];
  expect(csvOf(nodes)).toBe("to.variant,to.bits,n\r\n,,1\r\nAddress,0x01,2\r\n");
});
