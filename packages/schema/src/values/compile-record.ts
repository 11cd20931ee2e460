import type { Field } from "../model.ts";

/** `constructor` is just a field's name, and not what every object inherits. */
export function printAccess(record: string, name: string): string {
  const key = JSON.stringify(name);
  return name in Object.prototype
    ? `(Object.hasOwn(${record}, ${key}) ? ${record}[${key}] : null)`
    : `${record}[${key}]`;
}

/**
 * An interpreter runs one object literal several times as fast as a loop over the fields. Names get into the code only
 * as JSON strings.
 */
export function compileRecord<Result>(
  fields: readonly Field[],
  steps: readonly (((value: unknown) => unknown) | undefined)[],
  printValue: (field: Field, step: string | undefined, place: number) => string,
): Result {
  const members = fields.map((field, place) => {
    const key = JSON.stringify(field.name);
    return `${field.name === "__proto__" ? `[${key}]` : key}: ${printValue(field, steps[place] && `step${place}`, place)}`;
  });
  const names = steps.map((_, place) => `step${place}`);
  return new Function(...names, `return (row, old) => { let value; return { ${members.join(", ")} }; }`)(...steps);
}
