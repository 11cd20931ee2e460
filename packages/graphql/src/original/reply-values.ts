import { randomBytes } from "node:crypto";
import type { Shape } from "@forc-index/schema";
import { familyOf } from "@forc-index/tables";
import { isId } from "./translate-filter.ts";

// Node 20 cannot put a number of any length into JSON, so it travels as a marked string, which no stored text can imitate.
const MARK = randomBytes(12).toString("hex");
const MARKED_NUMBER = new RegExp(`"${MARK}([^"]*)"`, "g");

/** Gives the JSON of a reply its numbers. */
export const unmarkNumbers = (json: string): string => json.replace(MARKED_NUMBER, "$1");

/** One of our values as the original wrote it: every number as a number, and hex without its 0x. */
export function toOriginalValue(shape: Shape, value: unknown): unknown {
  if (value === null) return null;
  if (shape.kind === "list") return (value as unknown[]).map((each) => toOriginalValue(shape.element, each));
  const text = value as string;
  const family = familyOf(shape);
  if (family === "hex" || (isId(shape) && /^0x[\da-f]{64}$/.test(text))) return text.slice(2);
  const isNumber = family === "bigint" || family === "decimal" || (isId(shape) && /^(0|[1-9]\d{0,19})$/.test(text));
  return isNumber ? MARK + text : value;
}
