import { type DeclaredType, payloadKey, type SwayType, type Value, type ValueRecord } from "./sway-type.ts";

const nameOf = (type: DeclaredType): string => type.path.slice(type.path.lastIndexOf(":") + 1);

const tuple = (items: readonly string[]): string => `(${items.join(", ")}${items.length === 1 ? "," : ""})`;

/** A type as Sway spells it, without module paths: `Vec<(u64, Identity)>`. */
export function formatType(type: SwayType): string {
  switch (type.kind) {
    case "unit":
      return "()";
    case "bool":
      return "bool";
    case "uint":
      return type.bits === 128 ? "U128" : `u${type.bits}`;
    case "int":
      return `I${type.bits}`;
    case "hash":
    case "bytes":
    case "opaque":
      return type.name;
    case "string":
      return type.length === undefined ? type.name : `str[${type.length}]`;
    case "identity":
      return "Identity";
    case "option":
      return `Option<${formatType(type.some)}>`;
    case "list":
      return type.length === undefined
        ? `Vec<${formatType(type.element)}>`
        : `[${formatType(type.element)}; ${type.length}]`;
    case "tuple":
      return tuple(type.items.map(formatType));
    case "struct":
    case "enum":
      return nameOf(type) + (type.typeArguments.length > 0 ? `<${type.typeArguments.map(formatType).join(", ")}>` : "");
  }
}

const at = (record: Value, key: string): Value => (record as ValueRecord)[key] ?? null;

function findVariant(type: DeclaredType, value: Value): DeclaredType["members"][number] | undefined {
  const name = typeof value === "string" ? value : at(value, "variant");
  return type.members.find((member) => member.name === name);
}

function formatOption(some: SwayType, value: Value): string {
  if (value === null) return "None";
  if (some.kind !== "option") return `Some(${formatExpression(some, value)})`;
  return `Some(${formatOption(some.some, at(value, "Some"))})`;
}

function formatExpression(type: SwayType, value: Value): string {
  switch (type.kind) {
    case "unit":
      return "()";
    case "string":
      return JSON.stringify(value);
    case "identity":
      return `Identity::${at(value, "variant")}(${at(value, "bits")})`;
    case "option":
      return formatOption(type.some, value);
    case "list":
      return `[${(value as readonly Value[]).map((element) => formatExpression(type.element, element)).join(", ")}]`;
    case "tuple":
      return tuple(type.items.map((item, index) => formatExpression(item, at(value, `_${index}`))));
    case "struct": {
      const fields = type.members.map(
        (field) => `${field.name}: ${formatExpression(field.type, at(value, field.name))}`,
      );
      return `${nameOf(type)} ${fields.length > 0 ? `{ ${fields.join(", ")} }` : "{}"}`;
    }
    case "enum": {
      const variant = findVariant(type, value);
      const name = `${nameOf(type)}::${variant?.name}`;
      if (!variant || variant.type.kind === "unit") return name;
      const payload = formatExpression(variant.type, at(value, payloadKey(type, variant)));
      return variant.type.kind === "tuple" ? name + payload : `${name}(${payload})`;
    }
    default:
      return String(value);
  }
}

/**
 * A decoded value in words, for an error: `InputError::ZeroAmount(5)`. A variant's `#[error(m = "…")]` text follows a
 * colon, and a string on its own is left unquoted.
 */
export function formatValue(type: SwayType, value: Value): string {
  if (type.kind === "string") return String(value);
  const message = type.kind === "enum" ? findVariant(type, value)?.errorMessage : undefined;
  return formatExpression(type, value) + (message ? `: ${message}` : "");
}
