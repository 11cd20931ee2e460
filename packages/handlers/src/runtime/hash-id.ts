import { isDecimal, refuse } from "@forc-index/schema/values";
import { library } from "./libraries.ts";

/** Users' ids depend on this very text, so it can never change. */
function printValue(value: unknown): string {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return JSON.stringify(value);
  if (typeof value === "bigint" || Number.isFinite(value)) return String(value);
  if (isDecimal(value)) return value.toFixed();
  if (Array.isArray(value)) return `[${Array.from(value, printValue).join()}]`;
  if (Object.prototype.toString.call(value) !== "[object Object]")
    refuse("A value for hashId", value, "text, a number, a boolean, null, or a list or an object of those");
  const members = Object.entries(value as object).sort(([left], [right]) => (left < right ? -1 : 1));
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${printValue(member)}`).join()}}`;
}

/** The SHA-256 of the values as one JSON list, in hex. Unlike joined text, different values never give the same list. */
export function hashId(...values: unknown[]): string {
  if (values.length === 0) throw new TypeError("hashId needs at least one value.");
  const { sha256, bytesToHex } = library("hashes");
  return bytesToHex(sha256(new (library("encoding").TextEncoder)().encode(printValue(values))));
}
