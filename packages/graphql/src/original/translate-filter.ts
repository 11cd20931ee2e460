import { suggest, UserError } from "@forc-index/errors";
import type { Field, Model, Shape } from "@forc-index/schema";
import { type RowShape, rowShape, targetOf } from "../schema/vocabulary.ts";

/** A `where` in Hasura's dialect. */
export type BoolExp = Readonly<Record<string, unknown>>;

const OPERATORS = ["equals", "gt", "gte", "lt", "lte", "in", "between"];
const BARE_HASH = /^[\da-f]{64}$/;

export const isId = (shape: Shape): boolean => shape.kind === "scalar" && ["ID", "UID"].includes(shape.scalar);

export function unknownName(what: string, name: string, known: readonly string[]): UserError {
  const meant = suggest(name, known);
  return new UserError(`There is no ${what} "${name}".`, meant ? `Did you mean "${meant}"?` : undefined);
}

export function entriesOf(value: unknown, label: string): [string, unknown][] {
  const entries = typeof value === "object" && value !== null && !Array.isArray(value) ? Object.entries(value) : [];
  if (entries.length > 0) return entries;
  throw new UserError(`"${label}" must be an object with at least one key.`);
}

/** A relation's name stands for the key that is stored for it. */
export function storedField({ name: owner, fields, relations }: RowShape, name: string): Field {
  const stored = relations?.find((each) => each.name === name && !each.derived)?.ownField ?? name;
  const field = fields.find((each) => each.name === stored);
  if (field) return field;
  throw unknownName(
    `field of ${owner} called`,
    name,
    fields.map((each) => each.name),
  );
}

export function innerShape(model: Model, owner: RowShape, name: string): RowShape {
  const relation = owner.relations?.find((each) => each.name === name);
  if (relation) return rowShape(targetOf(model, relation));
  let { shape } = storedField(owner, name);
  while (shape.kind === "list") shape = shape.element;
  if (shape.kind === "object") return shape;
  throw new UserError(`"${name}" has no fields to select.`);
}

function compare(shape: Shape, operator: string, operand: unknown): BoolExp {
  const toOperand = (value: unknown): unknown => (typeof value === "number" && isId(shape) ? String(value) : value);
  if (!OPERATORS.includes(operator)) throw unknownName("operator", operator, OPERATORS);
  if (operator === "between") {
    const { min, max, ...others } = Object.fromEntries(entriesOf(operand, operator));
    if (min === undefined || max === undefined || Object.keys(others).length > 0)
      throw new UserError('"between" takes "min" and "max".');
    return { _gte: toOperand(min), _lte: toOperand(max) };
  }
  if (operator !== "equals" && operator !== "in") return { [`_${operator}`]: toOperand(operand) };
  // A reply shows an id that is a hash without its 0x, so that is how it comes back.
  const values = (operator === "in" ? [operand].flat() : [operand])
    .map(toOperand)
    .flatMap((value) => (isId(shape) && BARE_HASH.test(String(value)) ? [value, `0x${value}`] : [value]));
  return values.length === 1 ? { _eq: values[0] } : { _in: values };
}

function translateTest(owner: RowShape, key: string, value: unknown): BoolExp[] {
  if (key === "and") return [translateFilter(owner, value)];
  if (key === "not") return [{ _not: translateFilter(owner, value) }];
  if (key === "has")
    return [value].flat().map((name) => ({ [storedField(owner, String(name)).name]: { _is_null: false } }));
  const { name, shape } = storedField(owner, key);
  if (shape.kind === "object") return [{ [name]: translateFilter(shape, value) }];
  return entriesOf(value, key).map(([operator, operand]) => ({ [name]: compare(shape, operator, operand) }));
}

/** `and` and `or` each hold one filter, and join it to the tests beside them. */
export function translateFilter(owner: RowShape, filter: unknown): BoolExp {
  const entries = entriesOf(filter, "filter");
  const tests = entries.flatMap(([key, value]) => (key === "or" ? [] : translateTest(owner, key, value)));
  const alternative = entries.find(([key]) => key === "or");
  if (!alternative) return { _and: tests };
  if (tests.length === 0) throw new UserError('"or" needs another test beside it.');
  return { _or: [{ _and: tests }, translateFilter(owner, alternative[1])] };
}
