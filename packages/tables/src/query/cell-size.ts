import { type Column, type Shape, scalars } from "@forc-index/schema";
import { MAX_ID_BYTES } from "@forc-index/schema/values";
import { familyOf } from "./column-value.ts";
import type { CellSize } from "./statement.ts";

/** A number, a time, a UUID or a row's `_id`. */
export const SHORT_CELL: CellSize = { most: 32 };
const UNBOUNDED = Number.POSITIVE_INFINITY;
/** Of 256 bits, with a sign. */
const MAX_INTEGER_DIGITS = 79;
/** Of a name in an ABI, or in an entity's schema. */
const MAX_VARIANT_LENGTH = 512;

export function sizeOfShape(shape: Shape): CellSize {
  const family = familyOf(shape);
  if (family === "json") return { most: UNBOUNDED, measure: "json" };
  if (shape.kind === "enum") return { most: MAX_VARIANT_LENGTH, measure: "text" };
  if (shape.kind !== "scalar") return SHORT_CELL;
  const { scalar } = shape;
  if (scalar === "ID" || scalar === "UID") return { most: MAX_ID_BYTES, measure: "text" };
  if (scalar === "String" || scalar === "BigInt" || scalar === "BigDecimal")
    return { most: UNBOUNDED, measure: "text" };
  if (family === "bigint") return scalar.endsWith("256") ? { most: MAX_INTEGER_DIGITS } : SHORT_CELL;
  if (family !== "hex") return SHORT_CELL;
  const { bytes } = scalars[scalar];
  return bytes === undefined ? { most: UNBOUNDED, measure: "hex" } : { most: 2 * bytes };
}

export const sizeOfColumn = ({ name, shape }: Column): CellSize => (name === "_id" ? SHORT_CELL : sizeOfShape(shape));
