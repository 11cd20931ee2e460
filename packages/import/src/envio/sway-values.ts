import type { DeclaredType, SwayType } from "@forc-index/abi";
import type { AbiBindings } from "@forc-index/schema";

// Envio gives a handler each Sway type as the ABI declares it, where we give the standard library's a simpler form.

const quote = JSON.stringify;
const tagged = (name: string, payload: string): string => `{ case: ${quote(name)}, payload: ${payload} }`;
const isWrapped = ({ name }: { name: string }): boolean => name !== "b256" && name !== "B512";

/** An expression for Envio's form of a value, given an expression for ours. */
export function printConversion(type: SwayType, value: string, names: Pick<AbiBindings, "membersOf">): string {
  const inner = (part: SwayType, at: string): string => printConversion(part, at, names);
  const memberOf = (member: DeclaredType["members"][number]): string =>
    inner(member.type, `${value}[${quote(names.membersOf(type).fieldNameOf(member))}]`);
  const option = (some: SwayType, at: string): string => {
    const payload = some.kind === "option" ? option(some.some, `${at}.Some`) : inner(some, at);
    return `(${at} === null ? ${tagged("None", "undefined")} : ${tagged("Some", payload)})`;
  };
  switch (type.kind) {
    case "unit":
      return "undefined";
    case "uint":
      return type.bits === 128 ? `{ upper: ${value} >> 64n, lower: BigInt.asUintN(64, ${value}) }` : value;
    case "int":
      return `{ underlying: ${inner({ kind: "uint", bits: type.bits }, `${type.bits <= 32 ? "Number" : ""}(${value} + ${2n ** BigInt(type.bits - 1)}n)`)} }`;
    case "hash":
      return isWrapped(type) ? `{ bits: ${value} }` : value;
    case "bytes":
      return `adapter.toBytes(${value})`;
    case "identity":
      return `{ case: ${value}.variant, payload: { bits: ${value}.bits } }`;
    case "option":
      return option(type.some, value);
    case "list":
      return `${value}.map((each) => (${inner(type.element, "each")}))`;
    case "tuple":
      return `[${type.items.map((item, place) => inner(item, `${value}._${place}`)).join(", ")}]`;
    case "struct":
      return `{ ${type.members.map((member) => `${quote(member.name)}: ${memberOf(member)}`).join(", ")} }`;
    case "enum": {
      const { fields, variants } = names.membersOf(type);
      const tag = fields.length > 0 ? `${value}.variant` : value;
      const cases = type.members.map((member) => {
        const payload = member.type.kind === "unit" ? "undefined" : memberOf(member);
        return `${tag} === ${quote(variants.get(member.name))} ? ${tagged(member.name, payload)} : `;
      });
      return `(${cases.join("")}undefined)`;
    }
    default:
      return value;
  }
}

/** Envio's form as a TypeScript type, and a value of it for a test's event that gives none. */
export function describeValue(type: SwayType): { readonly type: string; readonly blank: string } {
  const record = (members: readonly { name: string; type: SwayType }[]): ReturnType<typeof describeValue> => {
    const parts = members.map((member) => ({ key: quote(member.name), ...describeValue(member.type) }));
    return {
      type: `{ ${parts.map((part) => `readonly ${part.key}: ${part.type}`).join("; ")} }`,
      blank: `{ ${parts.map((part) => `${part.key}: ${part.blank}`).join(", ")} }`,
    };
  };
  const union = (members: readonly { name: string; type: SwayType }[]): ReturnType<typeof describeValue> => {
    const parts = members.map(({ name, type }) => ({ name, ...describeValue(type) }));
    return {
      type: `(${parts.map((part) => tagged(part.name, part.type)).join(" | ")})`,
      blank: tagged(parts[0]?.name ?? "", parts[0]?.blank ?? ""),
    };
  };
  const address: SwayType = { kind: "hash", name: "Address" };
  const u64: SwayType = { kind: "uint", bits: 64 };
  switch (type.kind) {
    case "unit":
      return { type: "void", blank: "undefined" };
    case "bool":
      return { type: "boolean", blank: "false" };
    case "uint":
      if (type.bits === 128) return record(["upper", "lower"].map((name) => ({ name, type: u64 })));
      return type.bits <= 32 ? { type: "number", blank: "0" } : { type: "bigint", blank: "0n" };
    case "int":
      return record([{ name: "underlying", type: { kind: "uint", bits: type.bits } }]);
    case "hash":
      if (isWrapped(type)) return record([{ name: "bits", type: { kind: "hash", name: "b256" } }]);
      return { type: "string", blank: quote(`0x${"0".repeat(type.name === "B512" ? 128 : 64)}`) };
    case "bytes":
      return { type: "globalThis.Uint8Array", blank: "new Uint8Array()" };
    case "string":
      return { type: "string", blank: '""' };
    case "identity":
      return union(["Address", "ContractId"].map((name) => ({ name, type: address })));
    case "option":
      return union([
        { name: "None", type: { kind: "unit" } },
        { name: "Some", type: type.some },
      ]);
    case "list": {
      const element = describeValue(type.element);
      return {
        type: `${element.type}[]`,
        blank: `Array.from({ length: ${type.length ?? 0} }, () => (${element.blank}))`,
      };
    }
    case "tuple": {
      const items = type.items.map(describeValue);
      return {
        type: `[${items.map((item) => item.type).join(", ")}]`,
        blank: `[${items.map((item) => item.blank).join(", ")}]`,
      };
    }
    case "opaque":
      return { type: /^generic (\w+)$/.exec(type.name)?.[1]?.replace(/^/, "$$") ?? "unknown", blank: "undefined" };
    default:
      return type.kind === "struct" ? record(type.members) : union(type.members);
  }
}
