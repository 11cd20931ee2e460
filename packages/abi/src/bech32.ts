import { bech32m, hex } from "@scure/base";

/** The `0x` hex of an address or id in Fuel's older `fuel1…` form. Undefined for any other text, or a wrong checksum. */
export function fromBech32(text: string): string | undefined {
  const decoded = /^fuel1/i.test(text) ? bech32m.decodeUnsafe(text) : undefined;
  const bytes = decoded && bech32m.fromWordsUnsafe(decoded.words);
  return bytes?.length === 32 ? `0x${hex.encode(bytes)}` : undefined;
}
