export type IntegerBits = 8 | 16 | 32 | 64 | 128 | 256;

/** A Sway type with its generics filled in and the standard library's types recognised. */
export type SwayType =
  | { readonly kind: "unit" }
  | { readonly kind: "bool" }
  | { readonly kind: "uint"; readonly bits: IntegerBits }
  /** sway-libs' signed integers, which the chain holds biased by half their range. */
  | { readonly kind: "int"; readonly bits: IntegerBits }
  | { readonly kind: "hash"; readonly name: "b256" | "B512" | "Address" | "ContractId" | "AssetId" }
  | { readonly kind: "bytes"; readonly name: "Bytes" | "raw_slice" }
  /** `length` is set for `str[n]` alone. */
  | { readonly kind: "string"; readonly name: "str" | "String"; readonly length?: number }
  | { readonly kind: "identity" }
  | { readonly kind: "option"; readonly some: SwayType }
  /** An array when `length` is set, else a Vec. */
  | { readonly kind: "list"; readonly element: SwayType; readonly length?: number }
  | { readonly kind: "tuple"; readonly items: readonly SwayType[] }
  /** A type with no encoding that we know, such as a pointer. Decoding fails on reaching one. A const generic's value is one too. */
  | { readonly kind: "opaque"; readonly name: string; readonly isConstant?: true }
  | DeclaredType;

export interface DeclaredType {
  readonly kind: "struct" | "enum";
  /** With its module, where the ABI gives one: `amm::events::SwapEvent`. */
  readonly path: string;
  readonly typeArguments: readonly SwayType[];
  /** A struct's fields or an enum's variants. */
  readonly members: readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly type: SwayType;
  /** The text of a variant's `#[error(m = "…")]`. */
  readonly errorMessage?: string;
}

/**
 * A decoded value, in the form that a GraphQL reply gives it: wide and signed integers as decimal strings, bytes as
 * lower-case hex, tuples as `{ _0, _1 }`, enums as a variant's name or `{ variant, <Variant>: payload }`. `()` is `true`.
 */
export type Value = null | boolean | number | string | readonly Value[] | ValueRecord;

export interface ValueRecord {
  readonly [name: string]: Value;
}

/** Whether an enum's values are bare names. */
export function hasOnlyUnitVariants(type: DeclaredType): boolean {
  return type.members.every((variant) => variant.type.kind === "unit");
}

/** Where an enum's value holds a variant's payload: under its name, unless that is `variant`, which is taken. */
export function payloadKey(type: DeclaredType, variant: Member): string {
  if (variant.name !== "variant") return variant.name;
  const names = new Set(type.members.map((member) => member.name));
  let key = "variant_";
  while (names.has(key)) key += "_";
  return key;
}

/** The types that a value of this one holds directly. */
export function partsOf(type: SwayType): readonly SwayType[] {
  if (type.kind === "option") return [type.some];
  if (type.kind === "list") return [type.element];
  if (type.kind === "tuple") return type.items;
  return "members" in type ? type.members.map((member) => member.type) : [];
}
