import { type Column, type Scalar, scalars } from "@forc-index/schema";
import { quoteName } from "./sql-names.ts";

// How an event table indexes text and bytes of any length. A btree refuses a value over 2,700 bytes, which would let one
// long string stop an indexer, and a hash index takes quadratic time to fill when many rows share a value. So there are
// two partial btrees: one of the short values, and one of the long values' hashes.

export const MAX_SHORT_BYTES = 1024;

export function isUnbounded({ name, shape }: Column): boolean {
  if (shape.kind !== "scalar" || name === "_id") return false;
  const { family, bytes }: Scalar = scalars[shape.scalar];
  return family === "text" || (family === "hex" && bytes === undefined);
}

/**
 * The predicate of one of the two indexes, which a query must repeat to use it. Postgres takes a `<>` to pass nearly all
 * rows, and a `<=` only a third, so in this form it leaves the estimate for the value itself as it is.
 */
export function printLengthTest({ name }: Column, length: "short" | "long"): string {
  const [clamp, edge] = length === "short" ? ["least", MAX_SHORT_BYTES + 1] : ["greatest", MAX_SHORT_BYTES];
  return `${clamp}(octet_length(${quoteName(name)}), ${edge}) <> ${edge}`;
}

/** What the index of long values holds for `sql`, which is the column or a value for it. */
export function printHash({ shape }: Column, sql: string): string {
  const isText = shape.kind === "scalar" && scalars[shape.scalar].family === "text";
  return isText ? `hashtextextended(${sql}, 0)` : `sha256(${sql})`;
}
