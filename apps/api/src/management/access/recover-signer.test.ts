import fc from "fast-check";
import { hashMessage, Signer, sha256 } from "fuels";
import { expect, test } from "vitest";
import { recoverSigner } from "./recover-signer.ts";

test("recovers the address of what fuels signs, and another for any other text", () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.string(), (seed, text) => {
      const signer = new Signer(sha256(seed));
      const signature = signer.sign(hashMessage(text));
      expect(recoverSigner(text, signature)).toBe(signer.address.toB256());
      expect(recoverSigner(`${text}.`, signature)).not.toBe(signer.address.toB256());
    }),
    { numRuns: 20 },
  );
});

test.each(["00", "ff"])("bytes that are all %s are nobody's signature", (byte) => {
  expect(recoverSigner("text", `0x${byte.repeat(64)}`)).toBeUndefined();
});
