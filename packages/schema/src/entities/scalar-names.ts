import { type ScalarName, scalars } from "../scalars.ts";

/** What the original Fuel indexer's older schemas call our scalars. Their integers' digits count bytes. */
const OLDER_NAMES = new Map<string, ScalarName>([
  ["Int1", "I8"],
  ["Int2", "I16"],
  ["Int4", "I32"],
  ["Int8", "I64"],
  ["Int16", "I128"],
  ["UInt1", "U8"],
  ["UInt2", "U16"],
  ["UInt4", "U32"],
  ["UInt8", "U64"],
  ["UInt16", "U128"],
  ["BlockHeight", "U32"],
  ["Timestamp", "I64"],
  ["Tai64Timestamp", "U64"],
  ["Blob", "Bytes"],
  ["HexString", "Bytes"],
  ["BlockId", "Bytes32"],
  ["Color", "Bytes32"],
  ["MessageId", "Bytes32"],
  ["Nonce", "Bytes32"],
  ["Salt", "Bytes32"],
  ["TxId", "Bytes32"],
  ["Signature", "Bytes64"],
  ["Charfield", "String"],
  ["Jsonb", "Json"],
  ["Virtual", "Json"],
]);

const ALIASES = new Map<string, ScalarName>([...OLDER_NAMES, ["JSON", "Json"], ["Decimal", "BigDecimal"]]);

/** No type of a user's can have one of these names. It can have any other scalar's, and then wins. */
export const BUILT_IN_TYPES: readonly string[] = [
  ...Object.keys(scalars).filter((name) => name !== "Int" && name !== "Float"),
  "Identity",
];

export const SUGGESTED_TYPES: readonly string[] = [...BUILT_IN_TYPES, "Int", "Float", "Decimal"];

export function findScalar(name: string): ScalarName | undefined {
  return Object.hasOwn(scalars, name) ? (name as ScalarName) : ALIASES.get(name);
}
