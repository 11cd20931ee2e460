import type { Field, Shape } from "../model.ts";
import { type ScalarName, scalars } from "../scalars.ts";
import { compileRecord, printAccess } from "./compile-record.ts";
import { type Check, refuse } from "./stored-scalar.ts";

export type Row = Record<string, unknown>;

/** Handlers and replies write some scalars differently, and all else alike. */
export type ScalarCheck = (name: ScalarName, place: string) => Check;

const isPrimitive = (shape: Shape): boolean =>
  shape.kind === "enum" || (shape.kind === "scalar" && scalars[shape.scalar].family !== "json");

/** Checks and copies a record. What it shares with `old`, a record that has passed, is not checked again. */
export function checkRecord(
  fields: readonly Field[],
  place: string,
  checkScalar: ScalarCheck,
): (row: unknown, old?: Row | null) => Row {
  const steps = fields.map(({ name, shape, nullable }) => checkValue(shape, nullable, `${place}.${name}`, checkScalar));
  const check = compileRecord<(row: unknown, old?: Row | null) => Row>(fields, steps, ({ name, shape }, step) =>
    isPrimitive(shape)
      ? `(value = ${printAccess("row", name)}, old && value === ${printAccess("old", name)}) ? value : ${step}(value)`
      : `${step}(${printAccess("row", name)})`,
  );
  const known: Record<string, boolean> = Object.create(null);
  for (const { name } of fields) known[name] = true;
  const lastName = fields.at(-1)?.name;
  // If every field is required, as many names as there are fields leaves no room for a wrong one to pass.
  const usualCount = fields.some(({ nullable }) => nullable) ? -1 : fields.length;
  return (row, old) => {
    if (typeof row !== "object" || row === null) refuse(place, row, "an object");
    const names = Object.keys(row);
    if (names.length !== usualCount || names[usualCount - 1] !== lastName)
      for (const name of names) if (!known[name]) throw new TypeError(`${place} has no field ${name}.`);
    return check(row, old);
  };
}

export function checkValue(shape: Shape, nullable: boolean, place: string, checkScalar: ScalarCheck): Check {
  if (nullable) {
    const check = checkValue(shape, false, place, checkScalar);
    return (value) => (value === null || value === undefined ? null : check(value));
  }
  if (shape.kind === "object") return checkRecord(shape.fields, place, checkScalar);
  if (shape.kind === "enum") {
    const wanted = `one of ${shape.values.join(", ")}`;
    return (value) => (shape.values.includes(value as string) ? value : refuse(place, value, wanted));
  }
  if (shape.kind === "list") {
    const check = checkValue(shape.element, shape.nullableElements, `${place}[]`, checkScalar);
    return (value) =>
      Array.isArray(value) ? Array.from(value, (each) => check(each)) : refuse(place, value, "an array");
  }
  return checkScalar(shape.scalar, place);
}
