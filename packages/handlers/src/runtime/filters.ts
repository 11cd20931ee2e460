import type { Value } from "@forc-index/abi";
import type { Field, Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";
import { checkValue, type Row, refuse } from "@forc-index/schema/values";
import type { Condition, FieldPath, OrderKey } from "@forc-index/tables";
import { checkScalar } from "./check-scalar.ts";
import { convertValue } from "./codecs.ts";
import { type Compare, comparerOf } from "./compare.ts";
import { MAX_CONDITION_PARTS } from "./limits.ts";
import { guardNames, limitArguments, rules } from "./strictness.ts";

type Test = (subject: unknown) => boolean;

/** What `Order.amount.gt(5n)` gives: a `Condition` for Postgres, and the same as a function for rows that it has not seen. */
export class Filter {
  readonly entity: string;
  readonly condition: Condition;
  readonly test: Test;
  readonly parts: number;

  constructor(entity: string, condition: Condition, test: Test, parts = 1) {
    if (parts > MAX_CONDITION_PARTS) {
      throw new RangeError(`A condition has more than ${MAX_CONDITION_PARTS} parts. For many values, use in().`);
    }
    this.entity = entity;
    this.condition = condition;
    this.test = test;
    this.parts = parts;
  }

  and(...others: Filter[]): Filter {
    return join(this.entity, "and", [this, ...others]);
  }

  or(...others: Filter[]): Filter {
    return join(this.entity, "or", [this, ...others]);
  }

  not(...extra: unknown[]): Filter {
    if (rules.isStrict && extra.length > 0)
      throw new TypeError("not takes no argument. Write first.and(second.not()).");
    return new Filter(this.entity, { op: "not", condition: this.condition }, (row) => !this.test(row), this.parts + 1);
  }
}

export function requireFilter(entity: string, given: unknown): Filter {
  if (given instanceof Filter && given.entity === entity) return given;
  const shown = given instanceof Filter ? `one on ${given.entity}` : given;
  return refuse("The condition", shown, `one on ${entity}, such as ${entity}.id.eq(…)`);
}

export function join(entity: string, op: "and" | "or", given: readonly Filter[]): Filter {
  const all = given.map((each) => requireFilter(entity, each));
  const test: Test = op === "and" ? (row) => all.every((it) => it.test(row)) : (row) => all.some((it) => it.test(row));
  const parts = all.reduce((sum, each) => sum + each.parts, 1);
  return new Filter(entity, { op, conditions: all.map((each) => each.condition) }, test, parts);
}

export interface Ordering {
  readonly entity: string;
  readonly key: OrderKey;
  readonly compare: (left: Row, right: Row) => number;
}

function readerOf(path: FieldPath): (subject: unknown) => unknown {
  const [first] = path;
  if (path.length === 1) return (row) => (row === null ? null : (row as Row)[first as string]);
  return (row) => path.reduce((value, name) => (value === null ? null : (value as Row)[name]), row);
}

function orderBy(entity: string, path: FieldPath, compare: Compare, descending: boolean): Ordering {
  const read = readerOf(path);
  const ascending = (left: unknown, right: unknown): number =>
    left === null || right === null ? Number(left === null) - Number(right === null) : compare(left, right);
  const sign = descending ? -1 : 1;
  return { entity, key: { path, descending }, compare: (left, right) => sign * ascending(read(left), read(right)) };
}

/** `value` has been checked. */
function equals(entity: string, path: FieldPath, shape: Shape, value: unknown): Filter {
  const read = readerOf(path);
  if (value === null) return new Filter(entity, { op: "isNull", path }, (row) => read(row) === null);
  if (shape.kind === "object") {
    const parts = shape.fields.map((field) =>
      equals(entity, [...path, field.name], field.shape, (value as Row)[field.name]),
    );
    const mayMatchNull = shape.fields.every((field) => field.nullable);
    return join(entity, "and", mayMatchNull ? [equals(entity, path, shape, null).not(), ...parts] : parts);
  }
  if (!comparerOf(shape)) throw new TypeError(`${[entity, ...path].join(".")} can only be compared with null.`);
  const condition: Condition = { op: "eq", path, value: convertValue(shape, "flatten")(value) as Value };
  return new Filter(entity, condition, (row) => read(row) === value);
}

const ORDER_TESTS = [
  ["gt", (sign: number) => sign > 0],
  ["gte", (sign: number) => sign >= 0],
  ["lt", (sign: number) => sign < 0],
  ["lte", (sign: number) => sign <= 0],
] as const;
const TEXT_TESTS = [
  ["contains", "includes"],
  ["startsWith", "startsWith"],
  ["endsWith", "endsWith"],
] as const;

/** The operators that handlers can use with one value. */
export const VALUE_OPERATORS = ["eq" as const, ...[...ORDER_TESTS, ...TEXT_TESTS].map(([op]) => op)];

type Methods = Record<string, (...given: never[]) => unknown>;

/** What `Order.amount` is. */
function describeField(entity: string, path: FieldPath, field: Field, nullable: boolean): object {
  const place = [entity, ...path].join(".");
  const limited = Object.entries(methodsOf(entity, path, field, nullable)).map(([name, method]) => [
    name,
    limitArguments(`${place}.${name}`, method.length, method),
  ]);
  const methods = Object.fromEntries(limited);
  const { shape } = field;
  return shape.kind === "object"
    ? withFields(methods, entity, path, shape.fields, nullable)
    : guardNames(place, methods);
}

function methodsOf(entity: string, path: FieldPath, { shape }: Field, nullable: boolean): Methods {
  const place = [entity, ...path].join(".");
  const read = readerOf(path);
  const check = checkValue(shape, false, place, checkScalar);
  const flatten = convertValue(shape, "flatten") as (value: unknown) => Value;
  const isNull = (): Filter => (nullable ? equals(entity, path, shape, null) : join(entity, "or", []));
  const eq = (value: unknown): Filter => (value === null ? isNull() : equals(entity, path, shape, check(value)));
  const methods: Methods = {
    eq,
    ne: (value: unknown) => eq(value).not(),
    isNull,
    isNotNull: () => isNull().not(),
  };
  const present = (condition: Condition, test: Test): Filter =>
    new Filter(entity, condition, (row) => {
      const found = read(row);
      return found !== null && test(found);
    });

  if (shape.kind === "list") {
    const checkElement = checkValue(shape.element, shape.nullableElements, `${place}[]`, checkScalar);
    methods.isEmpty = () => present({ op: "isEmpty", path }, (list) => (list as unknown[]).length === 0);
    methods.contains = (value: unknown) => {
      const { condition, test } = equals(entity, [], shape.element, checkElement(value));
      return present({ op: "some", path, condition }, (list) => (list as unknown[]).some(test));
    };
  }
  const compare = comparerOf(shape);
  if (!compare) return methods;

  const among = (given: Iterable<unknown>): Filter => {
    if (rules.isStrict && typeof given === "string") refuse(`What ${place} is compared with`, given, "a list");
    const values = new Set(Array.from(given, (value) => (value === null ? null : check(value))));
    return new Filter(entity, { op: "in", path, values: [...values].map(flatten) }, (row) => values.has(read(row)));
  };
  methods.in = among;
  methods.notIn = (given: Iterable<unknown>) => among(given).not();
  methods.asc = () => orderBy(entity, path, compare, false);
  methods.desc = () => orderBy(entity, path, compare, true);
  for (const [op, accepts] of ORDER_TESTS) {
    methods[op] = (given: unknown) => {
      const value = check(given);
      return present({ op, path, value: flatten(value) }, (found) => accepts(compare(found, value)));
    };
  }
  const isText = shape.kind === "scalar" && scalars[shape.scalar].family === "text";
  for (const [op, method] of isText ? TEXT_TESTS : []) {
    methods[op] = (given: unknown) => {
      const value = check(given) as string;
      return present({ op, path, value }, (found) => (found as string)[method](value));
    };
  }
  return methods;
}

/** A field whose name a method has is still there under `fields`. */
export function withFields<Own extends object>(
  methods: Own,
  entity: string,
  path: FieldPath,
  members: readonly Field[],
  nullable: boolean,
): Own & { fields: Record<string, object> } {
  const fields = Object.fromEntries(
    members.map((field) => [
      field.name,
      describeField(entity, [...path, field.name], field, nullable || field.nullable),
    ]),
  );
  return Object.freeze(guardNames([entity, ...path].join("."), { ...fields, ...methods, fields }));
}
