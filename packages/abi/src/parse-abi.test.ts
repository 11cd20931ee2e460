import { UserError } from "@forc-index/errors";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { buildAbi, logIdOf } from "../../../test/support/abi-builder.ts";
import { compileDecoder, formatType, parseAbi, whyUndecodable } from "./index.ts";

const logged = (json) => [...parseAbi(json).loggedTypes.values()];
const u8 = { kind: "uint", bits: 8 };

function edited(description, edit) {
  const json = buildAbi(description);
  edit(json);
  return json;
}

/** The same ABI in the older format: one list of types, numbers for ids, and no module paths. */
function older(description) {
  const json = buildAbi(description);
  const types = json.metadataTypes.map((type) => ({ ...type, typeId: type.metadataTypeId }));
  const use = (id, typeArguments = []) => {
    const concrete = json.concreteTypes.find((type) => type.concreteTypeId === id);
    if (!concrete) return { type: id, typeArguments };
    concrete.metadataTypeId ??= types.push({ typeId: types.length, type: concrete.type }) - 1;
    return { type: concrete.metadataTypeId, typeArguments: concrete.typeArguments?.map((each) => use(each)) ?? null };
  };
  const component = ({ name, typeId, typeArguments }) => ({ name, ...use(typeId, typeArguments?.map(component)) });
  for (const type of types) type.components = type.components?.map(component) ?? null;
  const loggedTypes = json.loggedTypes.map((log, logId) => ({ logId, loggedType: use(log.concreteTypeId) }));
  for (const type of types) type.type = type.type.replace(/\w+::/g, "");
  return { encoding: "1", types, functions: [], loggedTypes, messagesTypes: null };
}

test("the builder's log ids are forc's", () => {
  // From ABIs that forc 0.70.2 wrote.
  const description = { structs: { "W<T>": { v: "T" }, "G<T>": { t: "T" } } };
  expect(logIdOf(description, "str")).toBe("10098701174489624218");
  expect(logIdOf(description, "W<G<u8>>")).toBe("17832184244018761038");
  expect(logIdOf(description, "(AssetId, Option<bool>)")).toBe("18001065665205903377");
});

test.each(["1", "1.1", "1.2"])("spec %s gives functions, logs and messages", (specVersion) => {
  const description = {
    specVersion,
    structs: { "lib::Box<T>": { item: "T" }, Empty: {} },
    functions: { put: { inputs: { box: "Box<u8>" }, output: "Empty", doc: "Puts.\n\n  Twice." } },
    logs: ["Box<u8>"],
    messages: ["bool"],
  };
  const box = { kind: "struct", path: "lib::Box", typeArguments: [u8], members: [{ name: "item", type: u8 }] };
  const output = { kind: "struct", path: "Empty", typeArguments: [], members: [] };
  expect(parseAbi(buildAbi(description))).toMatchObject({
    functions: [{ name: "put", inputs: [{ name: "box", type: box }], output, description: "Puts.\n\n  Twice." }],
    loggedTypes: new Map([[logIdOf(description, "Box<u8>"), box]]),
    messageTypes: new Map([["0", { kind: "bool" }]]),
  });
});

test("the older format's library types are known by name and layout", () => {
  const logs = ["Vec<Option<Identity>>", "(String, Bytes, B512, AssetId)", "I128", "[U128; 2]"];
  const abi = parseAbi(older({ logs }));
  expect([...abi.loggedTypes.keys()]).toEqual(["0", "1", "2", "3"]);
  expect([...abi.loggedTypes.values()]).toEqual(logged(buildAbi({ logs })));
  expect(logged(buildAbi({ logs })).map(formatType)).toEqual(logs);
  const structs = {
    Address: { street: "u8" },
    "Vec<T>": { x: "T" },
    String: { bytes: "u8" },
    I64: { underlying: "u8" },
  };
  expect(logged(older({ structs, logs: ["Address", "Vec<u8>", "String", "I64"] })).map(({ kind }) => kind)).toEqual(
    Array(4).fill("struct"),
  );
});

test.each([
  ["Address", { bits: "b256" }],
  ["mine::address::Address", { bits: "b256" }],
  ["String", { bytes: "Bytes" }],
  ["math::I64", { underlying: "u64" }],
  ["signed_int::i64::I64", { value: "u64", negative: "bool" }],
  ["std::u128::U128", { lower: "u64", upper: "u64" }],
  ["std::bytes::Bytes", { buf: "u64", len: "u64" }],
])("a struct %s with the fields %j is not a library type", (path, fields) => {
  expect(logged(buildAbi({ structs: { [path]: fields }, logs: [path] }))).toMatchObject([{ kind: "struct", path }]);
});

describe("aliases", () => {
  /** What forc 0.70 does to a generic type behind an alias: no arguments, and a declaration with no parameters. */
  function behindAlias(json, use, key) {
    const metadataTypeId = json.metadataTypes.length;
    json.metadataTypes.push({ ...json.metadataTypes[use[key]], metadataTypeId, typeParameters: undefined });
    Object.assign(use, { [key]: metadataTypeId, typeArguments: undefined });
  }
  const structs = { Point: { x: "u8" }, Holder: { ids: "Vec<u64>" } };

  test.each(["Vec<u64>", "Option<([Point; 2], Vec<str[3]>, ())>", "Result<Identity, u8>"])(
    "%s is read from its string",
    (type) => {
      const description = { structs, logs: [type] };
      const json = edited(description, (abi) => behindAlias(abi, abi.concreteTypes.at(-1), "metadataTypeId"));
      expect(logged(json)).toEqual(logged(buildAbi(description)));
    },
  );

  test("a field that lost its type argument is never guessed", () => {
    const json = edited({ structs, logs: ["Holder"] }, (abi) =>
      behindAlias(abi, abi.metadataTypes[0].components[0], "typeId"),
    );
    const oneElement = Buffer.from(`${"00".repeat(7)}01${"00".repeat(8)}`, "hex");
    expect(() => compileDecoder(logged(json)[0]).decode(oneElement)).toThrow(/does not say what `T` is.*alias/);
  });

  test("aliasOf is followed", () => {
    const json = edited({ logs: ["u8"] }, (abi) => {
      abi.concreteTypes.push({
        type: "alias Small",
        concreteTypeId: "small",
        aliasOf: abi.loggedTypes[0].concreteTypeId,
      });
      abi.loggedTypes[0].concreteTypeId = "small";
    });
    expect(logged(json)).toEqual([u8]);
  });
});

test("types that cannot be decoded leave the rest usable", () => {
  const json = edited({ functions: { peek: { inputs: { at: "raw_ptr", all: "[u8; 3]" } } }, logs: ["u8"] }, (abi) => {
    abi.metadataTypes[0].type = "[_; N]";
  });
  expect(logged(json)).toEqual([u8]);
  expect(parseAbi(json).functions[0].inputs.map(({ type }) => whyUndecodable(type))).toEqual([
    "The type `raw untyped ptr` has no known encoding.",
    "The type `[_; N]` has no known encoding.",
  ]);
});

test("a panic is found by its whole code in spec 1.1 and by 8 bits of it in 1.2", () => {
  const site = { msg: "Oops", logId: null };
  const v11 = parseAbi(buildAbi({ specVersion: "1.1", errorCodes: { "18446744069414584320": site } }));
  expect(v11.findPanic(0xffff_ffff_0000_0000n)).toEqual({ message: "Oops", logId: null });
  expect(v11.findPanic(0n)).toBeUndefined();
  const v12 = parseAbi(buildAbi({ errorCodes: { 0: site, 1: { msg: null, logId: "7" }, 255: site } }));
  expect(v12.findPanic(0x8080_0000_0000_0001n)).toEqual({ message: null, logId: "7" });
  expect(v12.findPanic(42n)).toBeUndefined();
  expect(v12.findPanic(0xffff_ffff_ffff_0000n)).toBeUndefined();
});

describe("bad input", () => {
  const chain = (length, fields) =>
    Object.fromEntries(Array.from({ length }, (_, n) => [`S${n}`, fields(n + 1 < length ? `S${n + 1}` : "u8")]));
  const one = { structs: { S: { a: "u8", b: "u8" } }, logs: ["S", "u8"], functions: { f: {} } };
  const deepUse = Array.from({ length: 50_000 }).reduce((inner) => ({ typeId: 0, typeArguments: [inner] }), {
    typeId: 0,
  });

  test.each([
    ["null", null, /not a JSON object/],
    ["storage slots", [{ key: "00", value: "00" }], /not a JSON object/],
    ["no encoding", { types: [], functions: [] }, /encoding 0/],
    ["encoding 0", { ...buildAbi(one), encodingVersion: "0" }, /encoding 0/],
    ["encoding 2", { ...buildAbi(one), encodingVersion: "2" }, /only encoding 1/],
    ["spec 2", { ...buildAbi(one), specVersion: "2.0" }, /only 1.x/],
    ["a wrong key", edited(one, (abi) => Object.assign(abi.functions[0], { inputs: 1 })), /functions\[0\].inputs/],
    ["a rounded log id", edited(one, (abi) => Object.assign(abi.loggedTypes[0], { logId: 2 ** 60 })), /in quotes/],
    [
      "a shared log id",
      edited(one, (abi) => Object.assign(abi.loggedTypes[0], { logId: abi.loggedTypes[1].logId })),
      /two types/,
    ],
    ["a missing type", { ...buildAbi(one), metadataTypes: [] }, /no type has the id 0/],
    ["a repeated type", edited(one, (abi) => abi.metadataTypes.push(abi.metadataTypes[0])), /more than one type/],
    [
      "a repeated concrete type",
      edited(one, (abi) => abi.concreteTypes.push({ ...abi.concreteTypes[0], type: "u16" })),
      /stands for two types/,
    ],
    ["a repeated function", edited(one, (abi) => abi.functions.push(abi.functions[0])), /more than one function/],
    [
      "a repeated field",
      edited(one, (abi) => Object.assign(abi.metadataTypes[0].components[1], { name: "a" })),
      /more than one member/,
    ],
    ["a bad name", buildAbi({ structs: { S: { 'a"; drop': "u8" } }, logs: ["S"] }), /not a Sway name/],
    ["a long name", buildAbi({ structs: { S: { ["a".repeat(513)]: "u8" } }, logs: ["S"] }), /over 512/],
    [
      "a cycle",
      buildAbi({ structs: { A: { b: "Vec<B>" }, B: { a: "A" } }, logs: ["A"] }),
      /"struct A" contains itself/,
    ],
    ["deep structs", buildAbi({ structs: chain(40, (next) => ({ next })), logs: ["S0"] }), /more than 32 deep/],
    ["deep arguments", edited(one, (abi) => abi.metadataTypes[0].components.push(deepUse)), /more than 32 deep/],
    [
      "doubling structs",
      buildAbi({ structs: chain(30, (next) => ({ a: next, b: next })), logs: ["S0"] }),
      /more than 200000 parts/,
    ],
    [
      "doubling generics",
      buildAbi({ structs: { "D<T>": { a: "T", b: "T" } }, logs: [`${"D<".repeat(25)}u8${">".repeat(25)}`] }),
      /more than 200000 parts/,
    ],
    ["a huge list", { ...buildAbi(one), functions: Array(300_000).fill(0) }, /more than 200000 parts/],
    ["a huge array", buildAbi({ logs: ["[u8; 99999999999]"] }), /the limit is 1048576/],
  ])("%s", (_, json, message) => {
    expect(() => parseAbi(json)).toThrow(message);
    expect(() => parseAbi(json)).toThrow(UserError);
  });

  test("any one value replaced gives an ABI or a UserError", () => {
    const source = JSON.stringify(buildAbi({ ...one, logs: ["Vec<(S, Option<[Identity; 2]>)>"] }));
    const placesIn = (node) =>
      Object.entries(node).flatMap(([key, value]) => [
        [node, key],
        ...(value && typeof value === "object" ? placesIn(value) : []),
      ]);
    const junk = fc.oneof(
      fc.jsonValue({ maxDepth: 1 }),
      fc.nat(12),
      fc.constantFrom("(", "[", "struct <", "enum E<>", "__proto__"),
    );
    const check = (place, value) => {
      const json = JSON.parse(source);
      const places = placesIn(json);
      const [node, key] = places[place % places.length];
      node[key] = value;
      try {
        logged(json).map(compileDecoder);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
      }
    };
    fc.assert(fc.property(fc.nat(), junk, check), { numRuns: 1_000 });
  });
});
