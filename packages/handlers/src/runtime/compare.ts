import type { Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";

/** Orders two values that are not null as Postgres orders their column. */
export type Compare = (left: unknown, right: unknown) => number;

const SURROGATE = /[\ud800-\udfff]/;

const comparePlain: Compare = (left, right) => ((left as bigint) < (right as bigint) ? -1 : left === right ? 0 : 1);

/** By code point, where JavaScript's `<` goes by UTF-16 unit. */
function compareText(left: string, right: string): number {
  if (left === right || !(SURROGATE.test(left) || SURROGATE.test(right))) return comparePlain(left, right);
  let place = 0;
  while (left[place] === right[place]) place++;
  return (left.codePointAt(place) ?? -1) - (right.codePointAt(place) ?? -1);
}

function compareDecimals(left: string, right: string): number {
  const scaled = (text: string): bigint => {
    const [whole, fraction = ""] = text.split(".");
    return BigInt(whole + fraction.padEnd(Math.max(left.length, right.length), "0"));
  };
  return comparePlain(scaled(left), scaled(right));
}

/** Undefined for what has no order. */
export function comparerOf(shape: Shape): Compare | undefined {
  if (shape.kind !== "scalar") return shape.kind === "enum" ? comparePlain : undefined;
  const { family } = scalars[shape.scalar];
  if (family === "text") return compareText as Compare;
  if (family === "decimal") return compareDecimals as Compare;
  return family === "json" ? undefined : comparePlain;
}
