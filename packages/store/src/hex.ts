export function hexToBytes(hex: string): Buffer {
  return Buffer.from(hex.slice(2), "hex");
}

/** By character code: a digit's value, or a number too large for a byte. */
const DIGIT_VALUES = Uint16Array.from({ length: 128 }, (_, code) => {
  const value = Number.parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? 256 : value;
});
/** Up to this length a loop is quicker than a call out of JavaScript. */
const SHORT_HEX = 66;

/** Writes the bytes of `0x` hex where there is room for them. Buffer's own would stop at a bad digit without a word. */
export function writeHex(hex: string, target: Buffer, offset: number): void {
  let isValid = hex.length % 2 === 0;
  if (hex.length > SHORT_HEX) isValid &&= target.write(hex.slice(2), offset, "hex") === hex.length / 2 - 1;
  else {
    for (let place = 2, at = offset; place < hex.length; place += 2) {
      const byte =
        ((DIGIT_VALUES[hex.charCodeAt(place)] ?? 256) << 4) | (DIGIT_VALUES[hex.charCodeAt(place + 1)] ?? 256);
      if (byte > 255) isValid = false;
      target[at++] = byte;
    }
  }
  if (!isValid) throw new Error(`Not hex: ${hex.slice(0, 80)}`);
}
