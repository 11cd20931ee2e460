export function hexToBytes(hex: string): Buffer {
  return Buffer.from(hex.slice(2), "hex");
}
