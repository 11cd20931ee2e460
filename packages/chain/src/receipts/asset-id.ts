import { createHash } from "node:crypto";

/** The asset that a MINT or BURN receipt is about. */
export function mintedAssetId(contractId: string, subId: string): string {
  return `0x${createHash("sha256").update(contractId.slice(2), "hex").update(subId.slice(2), "hex").digest("hex")}`;
}
