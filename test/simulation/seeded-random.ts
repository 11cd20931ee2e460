import { createHash } from "node:crypto";

/** `random(n)` gives whole numbers below n, in a sequence that follows from the label. */
export function seededRandom(label) {
  let count = 0;
  return (limit) => createHash("sha256").update(`${label} ${count++}`).digest().readUInt32BE() % limit;
}
