import { formatType, hasOnlyUnitVariants, payloadKey, type SwayType } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import {
  ArrayCoder,
  B256Coder,
  B512Coder,
  BigNumberCoder,
  BooleanCoder,
  ByteCoder,
  type Coder,
  EnumCoder,
  NumberCoder,
  TupleCoder,
  VecCoder,
} from "@fuel-ts/abi-coder";

/** One of abi-coder's coders, and what turns a value in the form of a reply into the form that it takes. */
type Encoding = readonly [coder: Coder, convert: (value: unknown) => unknown];

const same = (value: unknown): unknown => value;
const member = (value: unknown, name: string): unknown =>
  Object.hasOwn(Object(value), name) ? Reflect.get(value as object, name) : null;
const bytesOf = (text: unknown, encoding: "hex" | "utf8"): number[] => [...Buffer.from(String(text), encoding)];
const UNIT: Encoding = [new TupleCoder([]), () => []];

function sequence(parts: readonly (readonly [name: string, type: SwayType])[]): Encoding {
  const encodings = parts.map(([, type]) => encodingOf(type));
  const convert = (value: unknown): unknown[] =>
    parts.map(([name], place) => encodings[place]?.[1](member(value, name)));
  return [new TupleCoder(encodings.map(([coder]) => coder)), convert];
}

/** Variants go by their place, as a name such as `constructor` would confuse the coder. */
function choice(
  variants: readonly Encoding[],
  choose: (value: unknown) => [place: number, payload: unknown],
): Encoding {
  const coders = Object.fromEntries(variants.map(([coder], place) => [`_${place}`, coder]));
  const convert = (value: unknown): unknown => {
    const [place, payload] = choose(value);
    return { [`_${place}`]: (variants[place] as Encoding)[1](payload) };
  };
  return [new EnumCoder("Choice", coders), convert];
}

function integer(bits: number, bias: bigint): Encoding {
  const whole = (value: unknown): bigint => BigInt(value as string) + bias;
  if (bits <= 32) return [new NumberCoder(`u${bits}` as "u8"), (value) => Number(whole(value))];
  if (bits !== 128) return [new BigNumberCoder(`u${bits}` as "u64"), (value) => String(whole(value))];
  const halves = (value: bigint): string[] => [value >> 64n, BigInt.asUintN(64, value)].map(String);
  return [new ArrayCoder(new BigNumberCoder("u64"), 2), (value) => halves(whole(value))];
}

function encodingOf(type: SwayType, insideOption = false): Encoding {
  switch (type.kind) {
    case "unit":
      return UNIT;
    case "bool":
      return [new BooleanCoder(), same];
    case "uint":
      return integer(type.bits, 0n);
    case "int":
      return integer(type.bits, 1n << BigInt(type.bits - 1));
    case "hash":
      return [type.name === "B512" ? new B512Coder() : new B256Coder(), same];
    case "bytes":
      return [new ByteCoder(), (value) => bytesOf(String(value).slice(2), "hex")];
    case "string": {
      // abi-coder's own string coders count UTF-16 units where Sway counts bytes, which is wrong beyond ASCII.
      const coder = type.length === undefined ? new ByteCoder() : new ArrayCoder(new NumberCoder("u8"), type.length);
      return [coder, (value) => bytesOf(value, "utf8")];
    }
    case "identity": {
      const bits: Encoding = [new B256Coder(), same];
      return choice([bits, bits], (value) => [
        ["Address", "ContractId"].indexOf(member(value, "variant") as string),
        member(value, "bits"),
      ]);
    }
    case "option":
      return choice([UNIT, encodingOf(type.some, true)], (value) =>
        insideOption
          ? [Number(member(value, "variant") !== "None"), member(value, "Some")]
          : [Number(value !== null), value],
      );
    case "list": {
      const [element, convert] = encodingOf(type.element);
      const coder = type.length === undefined ? new VecCoder(element) : new ArrayCoder(element, type.length);
      return [coder, (value) => (value as unknown[]).map(convert)];
    }
    case "tuple":
      return sequence(type.items.map((item, place) => [`_${place}`, item]));
    case "struct":
      return sequence(type.members.map((field) => [field.name, field.type]));
    case "enum":
      return choice(
        type.members.map((variant) => encodingOf(variant.type)),
        (value) => {
          const name = hasOnlyUnitVariants(type) ? value : member(value, "variant");
          const variant = type.members.find((each) => each.name === name);
          return variant ? [type.members.indexOf(variant), member(value, payloadKey(type, variant))] : [-1, null];
        },
      );
    case "opaque":
      return [
        UNIT[0],
        (): never => {
          throw new Error("Its encoding is not known.");
        },
      ];
  }
}

/** A value in the form of a reply, in Sway's encoding 1. It need not be trusted. */
export function encodeValue(type: SwayType, value: unknown): Uint8Array {
  try {
    const [coder, convert] = encodingOf(type);
    return coder.encode(convert(value));
  } catch (cause) {
    throw new UserError(`A preprocessor's argument does not fit ${formatType(type)}.`, undefined, { cause });
  }
}
