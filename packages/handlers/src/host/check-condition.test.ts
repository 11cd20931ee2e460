import { expect, test } from "vitest";
import { checkCondition } from "./check-condition.ts";

const scalar = (name) => ({ kind: "scalar", scalar: name });
const row = {
  kind: "object",
  fields: [
    { name: "amount", shape: scalar("U64") },
    { name: "tags", shape: { kind: "list", element: scalar("String") } },
  ],
};
const nested = (depth) =>
  Array.from({ length: depth }).reduce((condition) => ({ op: "not", condition }), { op: "and", conditions: [] });

test("only what is known is kept", () => {
  expect(checkCondition(row, { op: "gt", path: ["amount"], value: "007", table: "other" })).toEqual({
    op: "gt",
    path: ["amount"],
    value: "7",
  });
});

test.for([
  null,
  { op: "drop", path: ["amount"], value: "1" },
  { op: "eq", path: ["missing"], value: "1" },
  { op: "eq", path: "amount", value: "1" },
  { op: "eq", path: ["amount"], value: "one" },
  { op: "eq", path: ["tags"], value: [] },
  { op: "in", path: ["amount"], values: "1" },
  { op: "some", path: ["amount"], condition: nested(0) },
  nested(2500),
])("a condition that the API cannot make is refused (%#)", (condition) => {
  expect(() => checkCondition(row, condition)).toThrow(/makes no sense|not a valid U64/);
});
