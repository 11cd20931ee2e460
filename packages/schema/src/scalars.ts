/** How values of a scalar are stored and compared. */
export type ScalarFamily =
  "boolean" | "number" | "float" | "bigint" | "decimal" | "hex" | "text" | "time" | "uuid" | "json";

export interface Scalar {
  readonly family: ScalarFamily;
  readonly sqlType: string;
  /** What handlers and the typed client see. Replies carry a `bigint` as a decimal string. */
  readonly typeScriptType: string;
  readonly description: string;
  /** An integer's bounds, both included. */
  readonly range?: readonly [bigint, bigint];
  /** The size of a hex value that has only one. */
  readonly bytes?: number;
}

function small(bits: number, sqlType: string): Scalar {
  const range = [0n, 2n ** BigInt(bits) - 1n] as const;
  return {
    family: "number",
    sqlType,
    typeScriptType: "number",
    range,
    description: `An unsigned ${bits}-bit integer.`,
  };
}

function wide(bits: number, sign: "unsigned" | "signed"): Scalar {
  const size = 2n ** BigInt(bits);
  return {
    family: "bigint",
    sqlType: sign === "signed" && bits <= 64 ? "bigint" : "numeric",
    typeScriptType: "bigint",
    range: sign === "signed" ? [-size / 2n, size / 2n - 1n] : [0n, size - 1n],
    description: `${sign === "signed" ? "A signed" : "An unsigned"} ${bits}-bit integer, as a decimal string.`,
  };
}

function hex(what: string, bytes?: number): Scalar {
  return { family: "hex", sqlType: "bytea", typeScriptType: "string", bytes, description: `${what}, as 0x hex.` };
}

function plain(family: ScalarFamily, sqlType: string, typeScriptType: string, description: string): Scalar {
  return { family, sqlType, typeScriptType, description };
}

// Text sorts by code point, so that an order does not depend on the server's locale.
const TEXT = 'text collate "C"';

/** Every scalar, by its GraphQL name, with what it becomes in SQL and TypeScript. */
export const scalars = {
  Boolean: plain("boolean", "boolean", "boolean", "True or false."),
  U8: small(8, "smallint"),
  U16: small(16, "integer"),
  U32: small(32, "bigint"),
  U64: wide(64, "unsigned"),
  U128: wide(128, "unsigned"),
  U256: wide(256, "unsigned"),
  I8: wide(8, "signed"),
  I16: wide(16, "signed"),
  I32: wide(32, "signed"),
  I64: wide(64, "signed"),
  I128: wide(128, "signed"),
  I256: wide(256, "signed"),
  Int: { ...plain("number", "integer", "number", "A signed 32-bit integer."), range: [-(2n ** 31n), 2n ** 31n - 1n] },
  Float: plain("float", "float8", "number", "A floating-point number, which is not exact."),
  BigInt: plain("bigint", "numeric", "bigint", "An integer of any size, as a decimal string."),
  BigDecimal: plain("decimal", "numeric", "string", "An exact decimal number, as a string."),
  Bytes: hex("Any number of bytes"),
  Bytes4: hex("4 bytes", 4),
  Bytes8: hex("8 bytes", 8),
  Bytes32: hex("32 bytes", 32),
  Bytes64: hex("64 bytes", 64),
  Address: hex("An account's address", 32),
  ContractId: hex("A contract's id", 32),
  AssetId: hex("An asset's id", 32),
  String: plain("text", TEXT, "string", "Text."),
  ID: plain("text", TEXT, "string", "An entity's id."),
  UID: plain("text", TEXT, "string", "Text that identifies something, with the limits of an entity's id."),
  Uuid: plain("uuid", "uuid", "string", "A UUID, in lower case with hyphens."),
  DateTime: plain("time", "timestamptz", "string", "A moment, in ISO 8601 and UTC."),
  Json: plain("json", "jsonb", "unknown", "Any JSON value."),
} as const satisfies Record<string, Scalar>;

export type ScalarName = keyof typeof scalars;
