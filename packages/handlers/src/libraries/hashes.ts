import { md5, ripemd160, sha1 } from "@noble/hashes/legacy";
import { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2";
import { sha3_256, sha3_384, sha3_512 } from "@noble/hashes/sha3";
import type { CHash } from "@noble/hashes/utils";

export { hmac } from "@noble/hashes/hmac";
export { bytesToHex } from "@noble/hashes/utils";
export { sha256 };

/** By Node's names. */
export const hashes: ReadonlyMap<string, CHash> = new Map(
  Object.entries({
    md5,
    ripemd160,
    sha1,
    sha224,
    sha256,
    sha384,
    sha512,
    "sha3-256": sha3_256,
    "sha3-384": sha3_384,
    "sha3-512": sha3_512,
  }),
);
