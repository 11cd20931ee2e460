import { Interface } from "@fuel-ts/abi-coder";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { buildAbi, logIdOf } from "../../../test/support/abi-builder.ts";
import { logOracle } from "../../../test/support/abi-oracle.ts";
import { compileDecoder, DecodeError, formatType, formatValue, parseAbi } from "./index.ts";

const types = {
  structs: {
    Empty: {},
    "Pair<A, B>": { a: "A", b: "B" },
    "Deep<T>": { both: "(T, u8)", many: "Vec<Pair<T, bool>>", two: "[T; 2]" },
    Odd: Object.fromEntries([
      ["__proto__", "(u8, u8)"],
      ["constructor", "Empty"],
    ]),
  },
  enums: {
    Side: { Buy: "()", Sell: "()" },
    "Either<T>": { Nothing: "()", Left: "T", Right: "Side" },
    Tricky: { variant: "u8", variant_: "bool" },
    InputError: { ZeroAmount: "u64", Paused: { type: "()", errorMessage: "Try later." }, Range: "(u8, u8)" },
  },
};

function load(type) {
  const json = buildAbi({ ...types, logs: [type] });
  const logId = logIdOf(types, type);
  const swayType = parseAbi(json).loggedTypes.get(logId);
  return { json, logId, swayType, ...compileDecoder(swayType) };
}

const word = (number) => BigInt(number).toString(16).padStart(16, "0");
const bytesOf = (hex) => Uint8Array.from(Buffer.from(hex, "hex"));
const decode = (type, hex) => load(type).decode(bytesOf(hex));

const LEAVES =
  "() bool u8 u16 u32 u64 U128 u256 I8 I16 I32 I64 I128 I256 b256 B512 Address ContractId AssetId Identity Bytes raw_slice str str[5] String Side Empty Time";

const { anyType } = fc.letrec((tie) => {
  const wrap = (...patterns) =>
    patterns.map((pattern) =>
      fc.tuple(tie("anyType"), tie("anyType")).map(([a, b]) => pattern.replace("#", a).replace("#", b)),
    );
  const wrappers = wrap(
    "Option<#>",
    "Option<Option<#>>",
    "Vec<#>",
    "[#; 2]",
    "(#, #)",
    "Pair<#, #>",
    "Deep<#>",
    "Either<#>",
    "Result<#, #>",
  );
  return { anyType: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...LEAVES.split(" ")), ...wrappers) };
});

describe("against abi-coder", () => {
  test.each(LEAVES.split(" "))("%s", (type) => {
    const { json, logId, decode } = load(type);
    for (const { bytes, expected } of fc.sample(logOracle(json, logId).values, 100))
      expect(decode(bytes)).toStrictEqual(expected);
  });

  test("any type reads back what was encoded, and refuses a byte more or fewer", () => {
    const check = (type, seed) => {
      const { json, logId, decode, decodePrefix } = load(type);
      for (const { bytes, expected } of fc.sample(logOracle(json, logId).values, { seed, numRuns: 3 })) {
        expect(decode(bytes)).toStrictEqual(expected);
        const padded = Uint8Array.of(7, 7, ...bytes, 7);
        expect(decodePrefix(padded.subarray(1), 1)).toStrictEqual({ value: expected, end: 1 + bytes.length });
        expect(() => decode(padded.subarray(2))).toThrow(/leaves 1 over/);
        if (bytes.length > 0) expect(() => decode(bytes.subarray(0, -1))).toThrow(DecodeError);
      }
    };
    fc.assert(fc.property(anyType, fc.integer(), check), { numRuns: 200 });
  });

  test("a value that abi-coder encodes and decodes from the ABI alone", () => {
    const { json, logId, decode } = load("Pair<Deep<u64>, Option<Identity>>");
    const bits = `0x${"ab".repeat(32)}`;
    const input = { a: { both: [1, 2], many: [{ a: 3, b: true }], two: [4, 5] }, b: { ContractId: { bits } } };
    const bytes = new Interface(json).encodeType(json.loggedTypes[0].concreteTypeId, input);
    const expected = {
      a: { both: { _0: "1", _1: 2 }, many: [{ a: "3", b: true }], two: ["4", "5"] },
      b: { variant: "ContractId", bits },
    };
    expect(decode(bytes)).toStrictEqual(expected);
    expect(logOracle(json, logId).decode(bytes).expected).toStrictEqual(expected);
  });
});

test("any bytes give a value or a DecodeError", () => {
  const mostlyZeros = fc.array(fc.oneof({ arbitrary: fc.constant(0), weight: 8 }, fc.constantFrom(1, 2, 255)), {
    size: "medium",
  });
  const check = (type, bytes) => {
    try {
      expect(load(type).decodePrefix(Uint8Array.from(bytes), 0).end).toBeLessThanOrEqual(bytes.length);
    } catch (error) {
      expect(error).toBeInstanceOf(DecodeError);
    }
  };
  fc.assert(fc.property(anyType, mostlyZeros, check));
});

test.each([
  ["u32", "ffffffff", 4294967295],
  ["u64", "001fffffffffffff", "9007199254740991"],
  ["u64", "0020000000000001", "9007199254740993"],
  ["u64", "ff".repeat(8), "18446744073709551615"],
  ["U128", word(1) + word(0), "18446744073709551616"],
  ["u256", "ff".repeat(32), "115792089237316195423570985008687907853269984665640564039457584007913129639935"],
  ["I8", "00", "-128"],
  ["I64", "7fffffffffffffff", "-1"],
  ["I128", `80${"00".repeat(15)}`, "0"],
  ["String", `${word(4)}626f6200`, "bob\0"],
  ["str", `${word(4)}efbbbf61`, "\ufeffa"],
  ["String", `${word(7)}61ff62e282c3a9`, "a\ufffdb\ufffdé"],
  ["Option<Option<u8>>", word(0), null],
  ["Option<Option<u8>>", word(1) + word(0), { variant: "None" }],
  ["Option<Option<u8>>", `${word(1)}${word(1)}07`, { variant: "Some", Some: 7 }],
  ["Option<()>", word(1), true],
  ["Empty", "", {}],
  ["Vec<Empty>", word(2), [true, true]],
  ["Either<u8>", word(0), { variant: "Nothing" }],
  ["Tricky", `${word(0)}07`, { variant: "variant", variant__: 7 }],
  ["Tricky", `${word(1)}01`, { variant: "variant_", variant_: true }],
])("%s reads %s", (type, hex, expected) => {
  expect(decode(type, hex)).toStrictEqual(expected);
});

test("a field called __proto__ is just a field", () => {
  expect(JSON.stringify(decode("Odd", "0102"))).toBe('{"__proto__":{"_0":1,"_1":2},"constructor":true}');
});

test.each([
  ["(u8, bool)", "0002", "The bool at byte 1 is 2, not 0 or 1."],
  ["Side", word(2), "The variant 2 at byte 0 is not one of the 2 that Side has."],
  ["Option<u8>", "ff".repeat(8), "The variant 18446744073709551615 at byte 0 is not one of the 2 that Option has."],
  ["Identity", word(2 ** 32) + "00".repeat(32), "The variant 4294967296 at byte 0"],
  ["u64", "00", "The data ends after 1 byte, but at least 8 are needed."],
  ["u8", "000000", "The value takes 1 byte, which leaves 2 over."],
  ["Vec<u64>", `${word(2n ** 60n)}00`, "The length 1152921504606846976 at byte 0 is too large for the 1 byte left."],
  ["Bytes", `${word(2)}00`, "too large for the 1 byte left"],
  ["Vec<()>", "ff".repeat(8), "values that take no bytes"],
  ["Vec<[u8; 0]>", word(2 ** 40), "values that take no bytes"],
  ["Vec<(str[0], Empty)>", word(2 ** 40), "values that take no bytes"],
  ["[[[(); 1000]; 1000]; 1000]", "", "values that take no bytes"],
  ["Option<raw_ptr>", word(1) + word(0), "The type `raw untyped ptr` has no known encoding."],
])("%s refuses %s", (type, hex, reason) => {
  expect(() => decode(type, hex)).toThrow(reason);
});

test.each([-1, 0.5, 2, Number.NaN])("the offset %s is refused", (offset) => {
  expect(() => load("()").decodePrefix(Uint8Array.of(1), offset)).toThrow(DecodeError);
});

test.each(["Vec<(U128, Identity)>", "[Option<str[3]>; 2]", "Pair<I64, (Bytes,)>", "Result<(), Side>"])(
  "%s is spelt as in Sway",
  (type) => {
    expect(formatType(load(type).swayType)).toBe(type);
  },
);

test.each([
  ["InputError", word(0) + word(5), "InputError::ZeroAmount(5)"],
  ["InputError", word(1), "InputError::Paused: Try later."],
  ["InputError", `${word(2)}0102`, "InputError::Range(1, 2)"],
  ["str", `${word(2)}6e6f`, "no"],
  ["Pair<str[2], Vec<Side>>", `6e6f${word(1)}${word(1)}`, 'Pair { a: "no", b: [Side::Sell] }'],
  ["Option<Option<Option<u8>>>", word(1) + word(1) + word(0), "Some(Some(None))"],
  ["Either<Identity>", word(1) + word(0) + "00".repeat(32), `Either::Left(Identity::Address(0x${"00".repeat(32)}))`],
  ["Tricky", `${word(0)}07`, "Tricky::variant(7)"],
])("a value of %s is put in words", (type, hex, words) => {
  expect(formatValue(load(type).swayType, decode(type, hex))).toBe(words);
});
