import { createHash } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1";

function sha256(data: string | Uint8Array): Buffer {
  return createHash("sha256").update(data).digest();
}

/**
 * The Fuel address that signed `text`. Almost any 64 bytes give some address, so the result only means something when
 * it is compared with one that was claimed beforehand.
 */
export function recoverSigner(text: string, signature: string): string | undefined {
  const compact = Buffer.from(signature.slice(2), "hex");
  // Fuel keeps the recovery bit in the top bit of s, which is otherwise always 0.
  const top = compact.readUInt8(32);
  compact.writeUInt8(top & 0x7f, 32);
  try {
    const key = secp256k1.Signature.fromCompact(compact)
      .addRecoveryBit(top >> 7)
      .recoverPublicKey(sha256(text));
    return `0x${sha256(key.toRawBytes(false).subarray(1)).toString("hex")}`;
  } catch {
    return undefined;
  }
}
