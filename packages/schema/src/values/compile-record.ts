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
 *
 * @param prototype For the records, if they are not to be plain objects.
 */
export function compileRecord<Result>(
  fields: readonly Field[],
  steps: readonly (((value: unknown) => unknown) | undefined)[],
  printValue: (field: Field, step: string | undefined, place: number) => string,
  prototype?: object,
): Result {
  const names = steps.map((_, place) => `step${place}`);
  const printAll = (print: (key: string, value: string) => string): string[] =>
    fields.map((field, place) =>
      print(JSON.stringify(field.name), printValue(field, steps[place] && names[place], place)),
    );
  if (!prototype) {
    const members = printAll((key, value) => `${key === '"__proto__"' ? `[${key}]` : key}: ${value}`);
    return new Function(...names, `return (row, old) => { let value; return { ${members.join(", ")} }; }`)(...steps);
  }
  // An assignment looks for a setter along the prototypes, and stops at the first that has the name.
  const own = Object.create(prototype, { constructor: { value: Object, writable: true } });
  for (const { name } of fields) Object.defineProperty(own, name, { writable: true });
  const assignments = printAll((key, value) => `this[${key}] = ${value};`);
  const source = `function Record(row) { let value; ${assignments.join(" ")} }
    Record.prototype = own; return (row) => new Record(row);`;
  return new Function("own", ...names, source)(own, ...steps);
}

/** The same for a list of the fields' values. `leading` names the function's other arguments, which come first in it. */
export function compileList(
  fields: readonly Field[],
  steps: readonly (((value: unknown) => unknown) | undefined)[],
  leading: readonly string[] = [],
): (row: unknown, ...leading: unknown[]) => unknown[] {
  const values = fields.map(({ name, nullable }, place) => {
    const member = printAccess("row", name);
    if (!steps[place]) return member;
    return nullable ? `(value = ${member}) == null ? null : step${place}(value)` : `step${place}(${member})`;
  });
  const source = `return (${["row", ...leading].join()}) => { let value; return [${[...leading, ...values].join()}]; }`;
  return new Function(...steps.map((_, place) => `step${place}`), source)(...steps);
}
