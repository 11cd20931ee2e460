import type { Field, Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";
import { compileRecord, copyJson, printAccess, type Row } from "@forc-index/schema/values";

export type Convert = (value: unknown) => unknown;

/**
 * "revive" makes a handler's value of a reply's, and "flatten" goes the other way. "unpack" revives one whose records
 * are lists. Each gives a deep copy.
 */
export type Direction = "revive" | "unpack" | "flatten" | "copy";

const BIGINTS: Record<Direction, Convert | undefined> = {
  revive: BigInt as Convert,
  unpack: BigInt as Convert,
  flatten: String,
  copy: undefined,
};

export function convertRecord(fields: readonly Field[], direction: Direction): (row: unknown) => Row {
  const steps = fields.map(({ shape }) => convertShape(shape, direction));
  return compileRecord(fields, steps, ({ name, nullable }, step, place) => {
    const member = direction === "unpack" ? `row[${place}]` : printAccess("row", name);
    if (!nullable) return step ? `${step}(${member})` : member;
    return step ? `(value = ${member}) == null ? null : ${step}(value)` : `${member} ?? null`;
  });
}

/** Undefined where the value stays as it is. */
function convertShape(shape: Shape, direction: Direction): Convert | undefined {
  if (shape.kind === "enum") return undefined;
  if (shape.kind === "object") return convertRecord(shape.fields, direction);
  if (shape.kind === "list") {
    const convert = convertValue(shape.element, direction);
    return (list) => (list as unknown[]).map(convert);
  }
  const { family } = scalars[shape.scalar];
  if (family === "json") return (value) => copyJson(value);
  return family === "bigint" ? BIGINTS[direction] : undefined;
}

export function convertValue(shape: Shape, direction: Direction): Convert {
  const convert = convertShape(shape, direction);
  return convert ? (value) => (value === null ? null : convert(value)) : (value) => value;
}
