// What logs should decode to, worked out with @fuel-ts/abi-coder and nothing of ours.
import {
  ArrayCoder,
  B256Coder,
  B512Coder,
  BigNumberCoder,
  BooleanCoder,
  ByteCoder,
  EnumCoder,
  Interface,
  NumberCoder,
  StructCoder,
  TupleCoder,
  VecCoder,
} from "@fuel-ts/abi-coder";
import fc from "fast-check";

// Each of the functions below describes one type:
//   coder      encodes an input
//   inputs     an arbitrary of inputs
//   fromCoder  turns what `Interface` decodes into an input
//   reply      turns an input into its reply form; with `nulls`, inactive variants are null rather than absent
//   selection  selects all of it in GraphQL

const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`;
const same = (value) => value;
const leaf = (coder, inputs, reply = same, fromCoder = same) => ({ coder, inputs, reply, fromCoder, selection: "" });
const select = (members) => `{ ${members.map(([name, type]) => `${name} ${type.selection}`.trim()).join(" ")} }`;

const unit = leaf(
  new TupleCoder([]),
  fc.constant([]),
  () => true,
  () => [],
);

function uint(bits) {
  if (bits <= 32) return leaf(new NumberCoder(`u${bits}`), fc.integer({ min: 0, max: 2 ** bits - 1 }));
  const max = 2n ** BigInt(bits) - 1n;
  const ranges = [fc.bigInt(0n, max), fc.bigInt(0n, 2n ** 54n), fc.constantFrom(0n, 2n ** 53n + 1n, max)];
  return leaf(new BigNumberCoder(`u${bits}`), fc.oneof(...ranges).map(String), same, String);
}

const hash = (coder, size) => leaf(coder, fc.uint8Array({ minLength: size, maxLength: size }).map(hex));

// abi-coder counts a string's UTF-16 units where it should count bytes, so strings go through it as bytes.
function text(length) {
  const strings = fc.oneof(
    fc.string({ unit: "binary", maxLength: 12 }),
    fc.string({ unit: fc.constantFrom("a", "\0", "\ufeff", "\\", '"', "'", "\n", "\t", "é", "😀"), maxLength: 12 }),
  );
  const toBytes = (string) => [...Buffer.from(string)];
  const reply = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes));
  if (length === undefined) return leaf(new ByteCoder(), strings.map(toBytes), reply, toBytes);
  const fit = (string) => toBytes(Buffer.byteLength(string) > length ? "" : string);
  const padded = strings.map((string) => [...fit(string), ...Buffer.alloc(length, "x")].slice(0, length));
  return leaf(new ArrayCoder(new NumberCoder("u8"), length), padded, reply, toBytes);
}

function list(element, length) {
  return {
    coder: length === undefined ? new VecCoder(element.coder) : new ArrayCoder(element.coder, length),
    inputs: fc.array(element.inputs, { minLength: length ?? 0, maxLength: length ?? 3 }),
    fromCoder: (values) => [...values].map(element.fromCoder),
    reply: (inputs, nulls) => inputs.map((input) => element.reply(input, nulls)),
    selection: element.selection,
  };
}

function record(members, isTuple = false) {
  if (members.length === 0) return { ...unit, isRecord: !isTuple, members };
  const each = (convert) =>
    Object.fromEntries(members.map(([name, type], index) => [name, convert(type, name, index)]));
  return {
    isRecord: !isTuple,
    members,
    coder: new StructCoder(
      "",
      each((type) => type.coder),
    ),
    inputs: fc.record(each((type) => type.inputs)),
    fromCoder: (value) => each((type, name, index) => type.fromCoder(value[isTuple ? index : name])),
    reply: (input, nulls) => each((type, name) => type.reply(input[name], nulls)),
    selection: select(members),
  };
}

function variants(members) {
  const types = new Map(members);
  const payloads = members.filter(([, type]) => type !== unit);
  return {
    coder: new EnumCoder("", Object.fromEntries(members.map(([name, type]) => [name, type.coder]))),
    inputs: fc.oneof(...members.map(([name, type]) => type.inputs.map((input) => ({ [name]: input })))),
    fromCoder(value) {
      const [name, payload] = typeof value === "string" ? [value] : Object.entries(value)[0];
      return { [name]: types.get(name).fromCoder(payload) };
    },
    reply(input, nulls) {
      const [[variant, payload]] = Object.entries(input);
      if (payloads.length === 0) return variant;
      const inactive = nulls ? Object.fromEntries(payloads.map(([name]) => [name, null])) : {};
      const type = types.get(variant);
      return { variant, ...inactive, ...(type !== unit && { [variant]: type.reply(payload, nulls) }) };
    },
    selection: payloads.length === 0 ? "" : select([["variant", unit], ...payloads]),
  };
}

// abi-coder's own Option cannot tell None from Some(None), so it is encoded as the plain enum that it is.
function option(some) {
  const held = some.asEnum ?? some;
  const asEnum = variants([
    ["None", unit],
    ["Some", { ...held }],
  ]);
  asEnum.fromCoder = (value) => (value === undefined ? { None: [] } : { Some: some.fromCoder(value) });
  const reply = (input, nulls) => ("Some" in input ? held.reply(input.Some, nulls) : null);
  return { ...asEnum, asEnum, reply, selection: held.selection };
}

/** A struct or an enum that a reply shows in a form of its own. */
const shownAs = (type, reply, selection = "") => ({ ...type, isRecord: false, reply, selection });

function declared(kind, path, members, typeArguments) {
  const std = path.replace(/^std::\w+::/, "std ");
  if (std === "std Vec") return list(typeArguments[0]);
  if (std === "std Bytes") return leaf(new ByteCoder(), fc.uint8Array({ maxLength: 40 }), hex);
  if (std === "std String") return text();
  if (std === "std B512") return hash(new B512Coder(), 64);
  if (std === "std Option") return option(typeArguments[0]);
  const type = kind === "struct" ? record(members()) : variants(members());
  if (/^std (Address|ContractId|AssetId)$/.test(std)) return shownAs(type, ({ bits }) => bits);
  if (std === "std U128") return shownAs(type, ({ upper, lower }) => String((BigInt(upper) << 64n) + BigInt(lower)));
  if (std === "std Identity") {
    const reply = (input) => ({ variant: Object.keys(input)[0], bits: Object.values(input)[0].bits });
    return shownAs(type, reply, "{ variant bits }");
  }
  const bits = /signed_int\w*::i\d+::I(\d+)$/.exec(path)?.[1];
  if (!bits) return type;
  return shownAs(type, (input) => String(BigInt(type.reply(input).underlying) - 2n ** (BigInt(bits) - 1n)));
}

/** Walks the `types` list that abi-coder turns every ABI into. */
function describeType(types, use, scope) {
  if (scope.has(use.type)) return scope.get(use.type);
  const { type, components, typeParameters } = types.find(({ typeId }) => typeId === use.type);
  const typeArguments = (use.typeArguments ?? []).map((argument) => describeType(types, argument, scope));
  const inner = new Map([...scope, ...(typeParameters ?? []).map((id, index) => [id, typeArguments[index]])]);
  const members = () => (components ?? []).map((component) => [component.name, describeType(types, component, inner)]);
  const number = Number(/(\d+)\]?$/.exec(type)?.[1]);
  if (type === "()") return unit;
  if (type === "bool") return leaf(new BooleanCoder(), fc.boolean());
  if (type === "b256") return hash(new B256Coder(), 32);
  if (type === "raw untyped slice") return leaf(new ByteCoder(), fc.uint8Array({ maxLength: 40 }), hex);
  if (type === "str") return text();
  if (type.startsWith("str[")) return text(number);
  if (/^u\d+$/.test(type)) return uint(number);
  if (type.startsWith("[")) return list(members()[0][1], number);
  if (type.startsWith("("))
    return record(
      members().map(([, item], index) => [`_${index}`, item]),
      true,
    );
  return declared(...type.split(" "), members, typeArguments);
}

/**
 * What a log of one type should give. Names are as Sway spells them.
 *
 * `expected` is a value's reply form with an enum's inactive variants left out, as a decoder gives it. `row` is what a
 * query of the type's table answers to `selection`: they are null there, and what is not a struct is under `value`.
 */
export function logOracle(abiJson, logId) {
  const coder = new Interface(abiJson);
  const { types, loggedTypes } = coder.jsonAbiOld;
  const type = describeType(types, loggedTypes.find((log) => log.logId === logId).loggedType, new Map());
  const isEmpty = type.isRecord && type.members.length === 0;
  const forms = (input) => ({
    expected: isEmpty ? {} : type.reply(input, false),
    row: isEmpty ? {} : type.isRecord ? type.reply(input, true) : { value: type.reply(input, true) },
  });
  const fromCoder = (decoded) => forms(type.fromCoder(decoded));
  return {
    /** The table's own fields, to go between a query's braces. */
    selection: select(type.isRecord ? type.members : [["value", type]]).slice(2, -2),
    /** A fast-check arbitrary of `{ bytes, expected, row }`. */
    values: type.inputs.map((input) => ({ bytes: type.coder.encode(input), ...forms(input) })),
    /** `{ expected, row }` for a value that abi-coder decoded. It reads Some(None) and Some(()) as None. */
    fromCoder,
    /** `{ expected, row }` for a log's data, given as bytes or hex, by abi-coder. */
    decode: (data) => fromCoder(coder.decodeLog(data, logId)[0]),
  };
}
