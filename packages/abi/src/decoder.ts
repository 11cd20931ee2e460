import { formatType } from "./format.ts";
import { countBytes, DecodeError, Reader } from "./reader.ts";
import {
  type DeclaredType,
  hasOnlyUnitVariants,
  type IntegerBits,
  type Member,
  partsOf,
  payloadKey,
  type SwayType,
  type Value,
} from "./sway-type.ts";

/** Reads values of one type in Sway's encoding 1. Both functions throw a `DecodeError` for bytes that do not fit. */
export interface Decoder {
  /** Reads a value that takes up all of `bytes`. */
  readonly decode: (bytes: Uint8Array) => Value;
  /** Reads a value that starts at `offset`, and says where the next one starts. */
  readonly decodePrefix: (bytes: Uint8Array, offset: number) => { readonly value: Value; readonly end: number };
}

type Read = (reader: Reader) => Value;

/** Why values of a type, or some of them, cannot be decoded. Undefined if all can. */
export function whyUndecodable(type: SwayType): string | undefined {
  if (type.kind !== "opaque") return partsOf(type).map(whyUndecodable).find(Boolean);
  if (!type.name.startsWith("generic ")) return `The type \`${type.name}\` has no known encoding.`;
  return `The ABI does not say what \`${type.name.slice("generic ".length)}\` is. forc leaves that out for a type that comes by \`use … as\`, and where an alias stands for a generic type. Use the type's own name, in full.`;
}

function readUnit(reader: Reader): Value {
  reader.takeNothing();
  return true;
}

function readBool(reader: Reader): Value {
  const byte = reader.u8();
  if (byte > 1) throw new DecodeError(`The bool at byte ${reader.offset - 1} is ${byte}, not 0 or 1.`);
  return byte === 1;
}

function readIdentity(reader: Reader): Value {
  return { variant: reader.variant(2, "Identity") === 0 ? "Address" : "ContractId", bits: reader.hex(32) };
}

function compileUint(bits: IntegerBits): Read {
  if (bits === 8) return (reader) => reader.u8();
  if (bits === 16) return (reader) => reader.u16();
  if (bits === 32) return (reader) => reader.u32();
  return (reader) => reader.decimal(bits / 8);
}

function compileInt(bits: IntegerBits): Read {
  const readBiased = compileUint(bits);
  const bias = 1n << BigInt(bits - 1);
  return (reader) => (BigInt(readBiased(reader) as number | string) - bias).toString();
}

/** Arrays and strings of length 0 are empty values too. */
function compileEmpty(value: Value): Read {
  return (reader) => {
    reader.takeNothing();
    return value;
  };
}

function compileOption(some: SwayType, insideOption: boolean): Read {
  const read = some.kind === "option" ? compileOption(some.some, true) : compile(some);
  if (!insideOption) return (reader) => (reader.variant(2, "Option") === 0 ? null : read(reader));
  return (reader): Value =>
    reader.variant(2, "Option") === 0 ? { variant: "None" } : { variant: "Some", Some: read(reader) };
}

function takesBytes(type: SwayType): boolean {
  if (type.kind === "struct") return type.members.some((member) => takesBytes(member.type));
  if (type.kind === "tuple") return type.items.some(takesBytes);
  if (type.kind === "list") return type.length === undefined || (type.length > 0 && takesBytes(type.element));
  return type.kind === "string" ? type.length !== 0 : type.kind !== "unit";
}

function compileList(element: SwayType, fixedLength: number | undefined): Read {
  if (fixedLength === 0) return compileEmpty([]);
  const read = compile(element);
  const leastSize = takesBytes(element) ? 1 : 0;
  return (reader) => {
    const values: Value[] = [];
    for (let left = fixedLength ?? reader.length(leastSize); left > 0; left--) values.push(read(reader));
    return values;
  };
}

function compileRecord(members: readonly Member[]): Read {
  const fields = members.map(({ name, type }) => ({ name, read: compile(type) }));
  // Copies of a blank share one hidden class, and have a field called `__proto__` as a property of their own.
  const blank: Record<string, Value> = Object.fromEntries(members.map(({ name }) => [name, null]));
  return (reader) => {
    const record = { ...blank };
    for (const { name, read } of fields) record[name] = read(reader);
    return record;
  };
}

function compileEnum(type: DeclaredType): Read {
  const bare = hasOnlyUnitVariants(type);
  const variants = type.members.map((member): Read => {
    const variant = member.name;
    if (member.type.kind === "unit") return () => (bare ? variant : { variant });
    const key = payloadKey(type, member);
    const read = compile(member.type);
    return (reader) => ({ variant, [key]: read(reader) });
  });
  const name = formatType({ ...type, typeArguments: [] });
  return (reader) => (variants[reader.variant(variants.length, name)] as Read)(reader);
}

function compile(type: SwayType): Read {
  switch (type.kind) {
    case "unit":
      return readUnit;
    case "bool":
      return readBool;
    case "uint":
      return compileUint(type.bits);
    case "int":
      return compileInt(type.bits);
    case "hash":
      return type.name === "B512" ? (reader) => reader.hex(64) : (reader) => reader.hex(32);
    case "bytes":
      return (reader) => reader.hex(reader.length(1));
    case "string": {
      const { length } = type;
      return length === 0 ? compileEmpty("") : (reader) => reader.text(length ?? reader.length(1));
    }
    case "identity":
      return readIdentity;
    case "option":
      return compileOption(type.some, false);
    case "list":
      return compileList(type.element, type.length);
    case "tuple":
      return compileRecord(type.items.map((item, index) => ({ name: `_${index}`, type: item })));
    case "struct":
      return type.members.length === 0 ? readUnit : compileRecord(type.members);
    case "enum":
      return compileEnum(type);
    case "opaque":
      return () => {
        throw new DecodeError(whyUndecodable(type) as string);
      };
  }
}

/** Compile once for each type, and keep the decoder. */
export function compileDecoder(type: SwayType): Decoder {
  // On its own an empty struct is a row, so it stays a record.
  const read = type.kind === "struct" ? compileRecord(type.members) : compile(type);
  return {
    decode(bytes) {
      const reader = new Reader(bytes, 0);
      const value = read(reader);
      if (reader.offset === bytes.length) return value;
      throw new DecodeError(
        `The value takes ${countBytes(reader.offset)}, which leaves ${bytes.length - reader.offset} over.`,
      );
    },
    decodePrefix(bytes, offset) {
      if (!Number.isInteger(offset) || offset < 0 || offset > bytes.length) {
        throw new DecodeError(`The offset ${offset} is outside the ${countBytes(bytes.length)} of data.`);
      }
      const reader = new Reader(bytes, offset);
      return { value: read(reader), end: reader.offset };
    },
  };
}

const NO_BYTES = new Uint8Array();

/** For the data of a LOG_DATA receipt, where forc gives a value that takes no bytes, such as `()`, one zero byte. */
export function compileLogDecoder(type: SwayType): Decoder {
  const decoder = compileDecoder(type);
  if (tryDecode(decoder, NO_BYTES) instanceof DecodeError) return decoder;
  return { ...decoder, decode: (bytes) => decoder.decode(bytes.length === 1 && bytes[0] === 0 ? NO_BYTES : bytes) };
}

/** Bytes that do not fit are an everyday result, so the error is returned. */
export function tryDecode(reader: Pick<Decoder, "decode">, bytes: Uint8Array): Value | DecodeError {
  try {
    return reader.decode(bytes);
  } catch (error) {
    if (error instanceof DecodeError) return error;
    throw error;
  }
}
