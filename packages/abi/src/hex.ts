/**
 * Hex to bytes and back. Most of it is 32-byte ids, each of which is converted several times and many of which recur,
 * so the latest ones are remembered in both forms. Sharing one string also speeds up comparing them.
 */

const ID_BYTES = 32;
const ID_LENGTH = 66;
const SLOTS = 4096;
const DIGITS = Uint8Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
/** By character code: a lower-case digit's value, or a number too large for a byte. */
const DIGIT_VALUES = Uint16Array.from({ length: 128 }, (_, code) =>
  DIGITS.includes(code) ? DIGITS.indexOf(code) : 256,
);

const knownTexts = new Array<string>(SLOTS).fill(`0x${"00".repeat(ID_BYTES)}`);
const knownBytes = new Uint8Array(SLOTS * ID_BYTES);
const idCodes = Array.from(knownTexts[0] as string, (character) => character.charCodeAt(0));
const parsed = new Uint8Array(ID_BYTES);

const slotOf = (first: number, last: number): number => ((first << 4) ^ last) % SLOTS;

/** Over 255 unless there are two lower-case digits at `place`. */
function byteAt(hex: string, place: number): number {
  return ((DIGIT_VALUES[hex.charCodeAt(place)] ?? 256) << 4) | (DIGIT_VALUES[hex.charCodeAt(place + 1)] ?? 256);
}

function parseDigits(hex: string, target: Uint8Array, offset: number): boolean {
  let all = 0;
  for (let place = 2, at = offset; place < hex.length; place += 2) {
    const byte = byteAt(hex, place);
    all |= byte;
    target[at++] = byte;
  }
  return all < 256;
}

/** The slot that holds an id from now on, or -1 if the text is not one in lower case. */
function remember(text: string): number {
  if (text.length !== ID_LENGTH) return -1;
  const slot = slotOf(byteAt(text, 2), byteAt(text, ID_LENGTH - 2));
  if (knownTexts[slot] === text) return slot;
  if (!text.startsWith("0x") || !parseDigits(text, parsed, 0)) return -1;
  knownTexts[slot] = text;
  knownBytes.set(parsed, slot * ID_BYTES);
  return slot;
}

/** An equal string if the text is `0x` and 64 lower-case hex digits, and else undefined. */
export function sharedId(text: string): string | undefined {
  const slot = remember(text);
  return slot < 0 ? undefined : knownTexts[slot];
}

function idAt(bytes: Uint8Array, start: number): string {
  const slot = slotOf(bytes[start] as number, bytes[start + ID_BYTES - 1] as number);
  const known = slot * ID_BYTES;
  let same = 0;
  while (same < ID_BYTES && knownBytes[known + same] === bytes[start + same]) same++;
  if (same === ID_BYTES) return knownTexts[slot] as string;
  for (let place = 0; place < ID_BYTES; place++) {
    const byte = bytes[start + place] as number;
    knownBytes[known + place] = byte;
    idCodes[2 + 2 * place] = DIGITS[byte >> 4] as number;
    idCodes[3 + 2 * place] = DIGITS[byte & 15] as number;
  }
  const text = String.fromCharCode.apply(null, idCodes);
  knownTexts[slot] = text;
  return text;
}

/** In lower case, after `0x`. */
export function toHex(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  if (end - start === ID_BYTES) return idAt(bytes, start);
  return `0x${Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString("hex")}`;
}

/**
 * Writes the bytes of `0x` hex where there is room for them.
 *
 * @returns false for anything else, where Buffer's own would stop at the bad digit without a word.
 */
export function writeHex(hex: string, target: Buffer, offset: number): boolean {
  const known = remember(hex) * ID_BYTES;
  if (known >= 0) {
    for (let place = 0; place < ID_BYTES; place++) target[offset + place] = knownBytes[known + place] as number;
    return true;
  }
  if (hex.length % 2 === 1 || !hex.startsWith("0x")) return false;
  // For a few bytes a loop is quicker than a call out of JavaScript.
  if (hex.length < ID_LENGTH && parseDigits(hex, target, offset)) return true;
  // Buffer would also take a wide character whose lower byte is a digit.
  return target.write(hex.slice(2), offset, "hex") * 2 + 2 === Buffer.byteLength(hex);
}
