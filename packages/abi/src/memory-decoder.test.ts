import { expect, test } from "vitest";
import { compileMemoryDecoder } from "./memory-decoder.ts";
import { DecodeError } from "./reader.ts";

const uint = (bits) => ({ kind: "uint", bits });
const declared = (kind, members) => ({
  kind,
  path: "Sample",
  typeArguments: [],
  members: Object.entries(members).map(([name, type]) => ({ name, type })),
});
const unit = { kind: "unit" };
const decode = (type, hex) => compileMemoryDecoder(type).decode(Buffer.from(hex.replaceAll(" ", ""), "hex"));

// `ee` is padding, which holds whatever was on the stack.
test.each([
  ["a byte alone", uint(8), "07", 7],
  ["a u32", uint(32), "00000000ffffffff", 0xffffffff],
  ["a signed byte", { kind: "int", bits: 8 }, "7feeeeeeeeeeeeee", "-1"],
  [
    "small fields",
    declared("struct", { on: { kind: "bool" }, none: unit, code: { kind: "string", name: "str", length: 2 } }),
    "01eeeeeeeeeeeeee eeeeeeeeeeeeeeee 6f6beeeeeeeeeeee",
    { on: true, none: true, code: "ok" },
  ],
  ["an array of bytes", { kind: "list", element: uint(8), length: 3 }, "010203", [1, 2, 3]],
  ["an enum of unit variants", declared("enum", { A: unit, B: unit }), "0000000000000001", "B"],
  ["None", { kind: "option", some: uint(8) }, "0000000000000000 eeeeeeeeeeeeeeee", null],
  [
    "a payload smaller than the largest",
    declared("enum", { Wide: uint(128), Small: uint(8) }),
    "0000000000000001 eeeeeeeeeeeeeeee eeeeeeeeeeeeee09",
    { variant: "Small", Small: 9 },
  ],
])("reads %s", (_name, type, hex, value) => expect(decode(type, hex)).toEqual(value));

test.each([
  ["encoding 1", uint(32), "00000001"],
  ["bytes left over", uint(8), "0700"],
  ["a u16 that is too large", uint(16), "0000000000010000"],
  ["a bool of 2", { kind: "bool" }, "02"],
  ["an unknown variant", { kind: "option", some: uint(64) }, "0000000000000002 0000000000000000"],
])("refuses %s", (_name, type, hex) => expect(() => decode(type, hex)).toThrow(DecodeError));

test.each([
  { kind: "list", element: uint(64) },
  { kind: "bytes", name: "Bytes" },
  { kind: "option", some: { kind: "string", name: "String" } },
  { kind: "opaque", name: "raw untyped ptr" },
])("has no decoder for a type that holds a pointer: %j", (type) => expect(compileMemoryDecoder(type)).toBeUndefined());
