import { SourceFailure } from "./source-failure.ts";

export type JsonObject = Readonly<Record<string, unknown>>;

const HASH = /^0x[0-9a-f]{64}$/;
const WORD = /^(?:0|[1-9]\d{0,19})$/;
const MAX_WORD = "18446744073709551615";
const TAI64_EPOCH = 2n ** 62n + 10n;

export function malformed(what: string): SourceFailure {
  return new SourceFailure("bad-reply", `sent a reply in which ${what} is missing or malformed`);
}

export function asObject(value: unknown, what: string): JsonObject {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw malformed(what);
  return value as JsonObject;
}

export function asList(value: unknown, what: string): readonly unknown[] {
  if (!Array.isArray(value)) throw malformed(what);
  return value;
}

/** Ids recur, and comparing one is far quicker than checking it. Sharing its string also speeds up each later lookup. */
const knownHashes = new Array<string>(4096).fill(`0x${"0".repeat(64)}`);

export function asHash(value: unknown, what: string): string {
  if (typeof value !== "string" || value.length !== 66) throw malformed(what);
  let slot = 0;
  for (let place = 2; place < 66; place += 21) slot = (slot * 23 + value.charCodeAt(place)) % knownHashes.length;
  const known = knownHashes[slot];
  if (known === value) return known;
  const hash = value.toLowerCase();
  if (!HASH.test(hash)) throw malformed(what);
  knownHashes[slot] = hash;
  return hash;
}

export function asWord(value: unknown, what: string): string {
  if (typeof value !== "string" || !WORD.test(value) || (value.length === 20 && value > MAX_WORD))
    throw malformed(what);
  return value;
}

export function asCount(value: unknown, what: string): number {
  const count = Number(asWord(value, what));
  if (count > 0xffffffff) throw malformed(what);
  return count;
}

export function asBytes(value: unknown, what: string): Uint8Array {
  if (typeof value !== "string" || !value.startsWith("0x")) throw malformed(what);
  const bytes = Buffer.from(value.slice(2), "hex");
  // Buffer.from stops at the first bad digit without a word.
  if (bytes.length * 2 !== value.length - 2) throw malformed(what);
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A TAI64 label, in Unix seconds. */
export function asTime(value: unknown, what: string): number {
  return Number(BigInt(asWord(value, what)) - TAI64_EPOCH);
}
