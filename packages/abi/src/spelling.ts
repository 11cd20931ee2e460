import { UserError } from "@forc-index/errors";
import { invalidAbi, quote } from "./abi-json.ts";
import { MAX_ARRAY_LENGTH, MAX_NAME_LENGTH } from "./limits.ts";
import type { SwayType } from "./sway-type.ts";

const PRIMITIVES = new Map<string, SwayType>([
  ["()", { kind: "unit" }],
  ["bool", { kind: "bool" }],
  ...([8, 16, 32, 64, 256] as const).map((bits) => [`u${bits}`, { kind: "uint", bits }] as const),
  ["b256", { kind: "hash", name: "b256" }],
  ["str", { kind: "string", name: "str" }],
  ["raw untyped slice", { kind: "bytes", name: "raw_slice" }],
]);

export function readName(written: string): string {
  const name = written.replace(/^r#/, "");
  if (name.length > MAX_NAME_LENGTH) throw invalidAbi(`the name ${quote(name)} is over ${MAX_NAME_LENGTH} characters`);
  if (!/^[\p{XID_Start}_]\p{XID_Continue}*$/u.test(name)) throw invalidAbi(`${quote(written)} is not a Sway name`);
  return name;
}

export function readLength(digits: string): number {
  if (Number(digits) <= MAX_ARRAY_LENGTH) return Number(digits);
  throw new UserError(
    `The ABI has an array of length ${quote(digits)}; the limit is ${MAX_ARRAY_LENGTH}.`,
    "Use a Vec.",
  );
}

export function readPath(written: string): string {
  if (written.length > MAX_NAME_LENGTH)
    throw invalidAbi(`the path ${quote(written)} is over ${MAX_NAME_LENGTH} characters`);
  // A package's name, which starts a path, may hold hyphens.
  return written
    .split("::")
    .map((part) => readName(part.replaceAll("-", "_")))
    .join("::");
}

export function primitive(spelling: string): SwayType {
  const length = /^str\[(\d+)\]$/.exec(spelling)?.[1];
  if (length) return { kind: "string", name: "str", length: readLength(length) };
  return PRIMITIVES.get(spelling) ?? { kind: "opaque", name: spelling.slice(0, MAX_NAME_LENGTH) };
}

/** A concrete type's string, taken apart one level. */
export interface Spelling {
  /** `struct std::vec::Vec`, `(` for a tuple, `[` for an array, or all of a primitive. */
  readonly head: string;
  /** Its type arguments, a tuple's items, or an array's element and length. */
  readonly parts: readonly string[];
}

export function splitSpelling(text: string): Spelling {
  const start = /^(struct|enum) /.test(text) ? text.indexOf("<") : /^(\[|\([^)])/.test(text) ? 0 : -1;
  if (start < 0) return { head: text, parts: [] };
  const parts: string[] = [];
  let from = start + 1;
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    const character = text.charAt(at);
    if (at === text.length - 1 || (depth === 0 && ",;".includes(character))) {
      parts.push(text.slice(from, at).trim());
      from = at + 1;
    } else if ("<([".includes(character)) depth++;
    else if (">)]".includes(character)) depth--;
  }
  return { head: text.slice(0, Math.max(start, 1)), parts };
}
