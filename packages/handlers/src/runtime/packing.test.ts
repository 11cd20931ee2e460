import { expect, test } from "vitest";
import { createEventPacker, createEventUnpacker } from "./packing.ts";

const field = (name, shape, nullable = false) => ({ name, shape, nullable });
const scalar = (name) => ({ kind: "scalar", scalar: name });
const choice = {
  kind: "object",
  name: "Choice",
  fields: [
    field("variant", scalar("String")),
    field("constructor", scalar("U64"), true),
    field("Other", scalar("U8"), true),
  ],
};
const fields = [
  field("__proto__", scalar("U256")),
  field("added_later", choice, true),
  field("choices", { kind: "list", element: choice, nullableElements: true }),
  field("json", scalar("Json")),
];

test("a packed event reaches its handler with every field in its place", () => {
  const meta = {
    id: "0x01",
    blockHeight: 7,
    timestamp: "2025-01-01T00:00:07.000Z",
    transactionId: "0x02",
    transactionIndex: 3,
    receiptIndex: 4,
    contractId: "0x05",
    contract: null,
    source: "LOG",
  };
  const event = {
    json: { list: ["1", { a: null }] },
    choices: [{ variant: "Other", Other: 0 }, null, { variant: "constructor", constructor: "9" }],
    ["__proto__"]: "18446744073709551616",
  };

  const given = createEventUnpacker(
    { name: "Chosen", fields },
    {},
  )(...JSON.parse(JSON.stringify(createEventPacker(fields)([0, meta, event]).slice(1))));

  expect(given.meta).toEqual(meta);
  expect(Object.entries(given.event)).toEqual([
    ["__proto__", 2n ** 64n],
    ["added_later", null],
    [
      "choices",
      [
        { variant: "Other", constructor: null, Other: 0 },
        null,
        { variant: "constructor", constructor: 9n, Other: null },
      ],
    ],
    ["json", { list: ["1", { a: null }] }],
  ]);
});
