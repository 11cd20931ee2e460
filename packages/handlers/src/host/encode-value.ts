import { formatType, hasOnlyUnitVariants, payloadKey, type SwayType } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";

/** A value in the form of a reply, in Sway's encoding 1, as hex digits. It need not be trusted. */
export function encodeValue(type: SwayType, value: unknown, insideOption = false): string {
  const refuse = (): never => {
    throw new UserError(`A preprocessor's argument does not fit ${formatType(type)}.`);
  };
  const member = (name: string): unknown =>
    typeof value === "object" && value !== null && Object.hasOwn(value, name) ? Reflect.get(value, name) : null;
  const integer = (given: unknown, bits: number, bias = 0n): string => {
    const isWhole = (typeof given === "string" || typeof given === "number") && /^-?\d{1,78}$/.test(`${given}`);
    const whole = isWhole ? BigInt(given) + bias : -1n;
    return whole >> BigInt(bits) === 0n ? whole.toString(16).padStart(bits / 4, "0") : refuse();
  };
  const hex = (given: unknown, bytes?: number): string => {
    const digits = typeof given === "string" && /^0x[0-9a-f]*$/.test(given) ? given.slice(2) : refuse();
    return (bytes === undefined ? digits.length % 2 === 0 : digits.length === 2 * bytes) ? digits : refuse();
  };
  const counted = (count: number, fixed: number | undefined, digits: string): string =>
    fixed === undefined ? integer(count, 64) + digits : count === fixed ? digits : refuse();

  switch (type.kind) {
    case "unit":
      return "";
    case "bool":
      return typeof value === "boolean" ? integer(Number(value), 8) : refuse();
    case "uint":
      return integer(value, type.bits);
    case "int":
      return integer(value, type.bits, 1n << BigInt(type.bits - 1));
    case "hash":
      return hex(value, type.name === "B512" ? 64 : 32);
    case "bytes":
      return counted(hex(value).length / 2, undefined, hex(value));
    case "string": {
      const bytes = typeof value === "string" ? Buffer.from(value) : refuse();
      return counted(bytes.length, type.length, bytes.toString("hex"));
    }
    case "identity":
      return integer(["Address", "ContractId"].indexOf(member("variant") as string), 64) + hex(member("bits"), 32);
    case "option":
      if (insideOption ? member("variant") === "None" : value === null) return integer(0, 64);
      return integer(1, 64) + encodeValue(type.some, insideOption ? member("Some") : value, true);
    case "list": {
      const elements: unknown[] = Array.isArray(value) ? value : refuse();
      return counted(elements.length, type.length, elements.map((each) => encodeValue(type.element, each)).join(""));
    }
    case "tuple":
      return type.items.map((item, place) => encodeValue(item, member(`_${place}`))).join("");
    case "struct":
      return type.members.map((field) => encodeValue(field.type, member(field.name))).join("");
    case "enum": {
      const name = hasOnlyUnitVariants(type) ? value : member("variant");
      const variant = type.members.find((each) => each.name === name) ?? refuse();
      return integer(type.members.indexOf(variant), 64) + encodeValue(variant.type, member(payloadKey(type, variant)));
    }
    case "opaque":
      return refuse();
  }
}
