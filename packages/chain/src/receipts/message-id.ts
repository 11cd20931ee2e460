import { createHash } from "node:crypto";
import type { MessageOutReceipt } from "../block.ts";

/** What the base layer knows a message by. */
export function messageId({ sender, recipient, nonce, amount, data }: MessageOutReceipt): string {
  const head =
    [sender, recipient, nonce].map((id) => id.slice(2)).join("") + BigInt(amount).toString(16).padStart(16, "0");
  return `0x${createHash("sha256").update(head, "hex").update(data).digest("hex")}`;
}
