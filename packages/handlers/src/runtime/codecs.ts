import type { Field, Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";
import { type Check, checkScalar, copyJson, refuse } from "./check-scalar.ts";

export type Row = Record<string, unknown>;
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

/** `constructor` is just a field's name, and not what every object inherits. */
function printMember(record: string, name: string): string {
  const key = JSON.stringify(name);
  return name in Object.prototype
    ? `(Object.hasOwn(${record}, ${key}) ? ${record}[${key}] : null)`
    : `${record}[${key}]`;
}

/** An interpreter runs one object literal several times as fast as a loop over the fields. */
function compileRecord<Result>(
  fields: readonly Field[],
  steps: readonly (Convert | undefined)[],
  printValue: (field: Field, step: string | undefined, place: number) => string,
): Result {
  const members = fields.map((field, place) => {
    const key = JSON.stringify(field.name);
    return `${field.name === "__proto__" ? `[${key}]` : key}: ${printValue(field, steps[place] && `step${place}`, place)}`;
  });
  const names = steps.map((_, place) => `step${place}`);
  return new Function(...names, `return (row, old) => { let value; return { ${members.join(", ")} }; }`)(...steps);
}

export function convertRecord(fields: readonly Field[], direction: Direction): (row: unknown) => Row {
  const steps = fields.map(({ shape }) => convertShape(shape, direction));
  return compileRecord(fields, steps, ({ name, nullable }, step, place) => {
    const member = direction === "unpack" ? `row[${place}]` : printMember("row", name);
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

const isPrimitive = (shape: Shape): boolean =>
  shape.kind === "enum" || (shape.kind === "scalar" && scalars[shape.scalar].family !== "json");

/** Checks and copies a record. What it shares with `old`, a record that has passed, is not checked again. */
export function checkRecord(fields: readonly Field[], place: string): (row: unknown, old?: Row | null) => Row {
  const steps = fields.map(({ name, shape, nullable }) => checkValue(shape, nullable, `${place}.${name}`));
  const check = compileRecord<(row: unknown, old?: Row | null) => Row>(fields, steps, ({ name, shape }, step) =>
    isPrimitive(shape)
      ? `(value = ${printMember("row", name)}, old && value === ${printMember("old", name)}) ? value : ${step}(value)`
      : `${step}(${printMember("row", name)})`,
  );
  const known: Record<string, boolean> = Object.create(null);
  for (const { name } of fields) known[name] = true;
  return (row, old) => {
    if (typeof row !== "object" || row === null) refuse(place, row, "an object");
    for (const name in row) if (!known[name]) throw new TypeError(`${place} has no field ${name}.`);
    return check(row, old);
  };
}

export function checkValue(shape: Shape, nullable: boolean, place: string): Check {
  if (nullable) {
    const check = checkValue(shape, false, place);
    return (value) => (value === null || value === undefined ? null : check(value));
  }
  if (shape.kind === "object") return checkRecord(shape.fields, place);
  if (shape.kind === "enum") {
    const wanted = `one of ${shape.values.join(", ")}`;
    return (value) => (shape.values.includes(value as string) ? value : refuse(place, value, wanted));
  }
  if (shape.kind === "list") {
    const check = checkValue(shape.element, shape.nullableElements, `${place}[]`);
    return (value) =>
      Array.isArray(value) ? Array.from(value, (each) => check(each)) : refuse(place, value, "an array");
  }
  const check = checkScalar(shape.scalar, place);
  if (scalars[shape.scalar].family !== "json") return check;
  return (value) => check(value ?? refuse(place, value, "a Json value other than null"));
}
