import { sharedId, writeHex } from "@forc-index/abi/hex";
import { SourceFailure } from "./source-failure.ts";

export type JsonObject = Readonly<Record<string, unknown>>;

const WORD = /^(?:0|[1-9]\d{0,19})$/;
const MAX_WORD = "18446744073709551615";
export const TAI64_EPOCH = 2n ** 62n + 10n;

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

export function asHash(value: unknown, what: string): string {
  const hash = typeof value === "string" && (sharedId(value) ?? sharedId(value.toLowerCase()));
  if (!hash) throw malformed(what);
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

/** A Buffer of its own for each of a page's thousands of values would take longer than decoding them. */
const SLAB_BYTES = 64 * 1024;
let slab = Buffer.alloc(0);
let slabMemory = slab.buffer;
let slabUsed = 0;

export function asBytes(value: unknown, what: string): Uint8Array {
  if (typeof value !== "string" || value.length < 2) throw malformed(what);
  const size = (value.length >> 1) - 1;
  if (slabUsed + size > slab.length) {
    slab = Buffer.allocUnsafeSlow(Math.max(size, SLAB_BYTES));
    slabMemory = slab.buffer;
    slabUsed = 0;
  }
  if (!writeHex(value, slab, slabUsed)) throw malformed(what);
  slabUsed += size;
  return new Uint8Array(slabMemory, slabUsed - size, size);
}

/** A TAI64 label, in Unix seconds. */
export function asTime(value: unknown, what: string): number {
  return Number(BigInt(asWord(value, what)) - TAI64_EPOCH);
}
