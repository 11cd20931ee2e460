import type { Field, Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";
import { compileRecord, copyJson, printAccess, type Row } from "@forc-index/schema/values";
import { library } from "./libraries.ts";
import { createPrototype, rules, sharedNames } from "./strictness.ts";

export type Convert = (value: unknown) => unknown;

/**
 * "revive" makes a handler's value of a reply's, and "flatten" goes the other way. "unpack" revives one whose records
 * are lists. "copy" gives a handler a cached entity, in which decimals are text. Each gives a deep copy.
 */
export type Direction = "revive" | "unpack" | "flatten" | "copy";

const BIGINTS: Record<Direction, Convert | undefined> = {
  revive: BigInt as Convert,
  unpack: BigInt as Convert,
  flatten: String,
  copy: undefined,
};

/** With a `label` for errors, or a prototype, the records refuse names that they do not have. */
export function convertRecord(
  fields: readonly Field[],
  direction: Direction,
  label?: string | object,
): (row: unknown) => Row {
  const steps = fields.map(({ name, shape }) =>
    convertShape(shape, direction, typeof label === "string" ? `${label}.${name}` : undefined),
  );
  const printValue = ({ name, nullable }: Field, step: string | undefined, place: number): string => {
    const member = direction === "unpack" ? `row[${place}]` : printAccess("row", name);
    if (!nullable) return step ? `${step}(${member})` : member;
    return step ? `(value = ${member}) == null ? null : ${step}(value)` : `${member} ?? null`;
  };
  const names = fields.map(({ name }) => name);
  const prototype =
    typeof label === "string"
      ? rules.isStrict
        ? createPrototype(label, names, sharedNames[direction === "copy" ? "entities" : "events"])
        : undefined
      : label;
  return compileRecord(fields, steps, printValue, prototype);
}

/** Undefined where the value stays as it is. */
export function convertShape(shape: Shape, direction: Direction, label?: string): Convert | undefined {
  if (shape.kind === "enum") return undefined;
  if (shape.kind === "object") return convertRecord(shape.fields, direction, label);
  if (shape.kind === "list") {
    const convert = convertValue(shape.element, direction, label);
    return (list) => (list as unknown[]).map(convert);
  }
  if (shape.hasArithmetic && direction === "copy") return (text) => new (library("decimal").Decimal)(text as string);
  const { family } = scalars[shape.scalar];
  if (family === "json") return (value) => copyJson(value);
  return family === "bigint" ? BIGINTS[direction] : undefined;
}

export function convertValue(shape: Shape, direction: Direction, label?: string): Convert {
  const convert = convertShape(shape, direction, label);
  return convert ? (value) => (value === null ? null : convert(value)) : (value) => value;
}
