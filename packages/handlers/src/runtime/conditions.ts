import type { Field, Shape } from "@forc-index/schema";
import { scalars } from "@forc-index/schema/scalars";
import { refuse } from "./check-scalar.ts";
import { checkValue, convertValue, type Row } from "./codecs.ts";
import { type Compare, comparerOf } from "./compare.ts";
import { MAX_CONDITION_PARTS } from "./limits.ts";

type Test = (subject: unknown) => boolean;

/** A test of one entity's rows, both as Postgres will be asked it and as a function for rows that it has not seen. */
export class Condition {
  readonly entity: string;
  readonly query: object;
  readonly test: Test;
  readonly parts: number;

  constructor(entity: string, query: object, test: Test, parts = 1) {
    if (parts > MAX_CONDITION_PARTS) {
      throw new RangeError(`A condition has more than ${MAX_CONDITION_PARTS} parts. For many values, use in().`);
    }
    this.entity = entity;
    this.query = query;
    this.test = test;
    this.parts = parts;
  }

  and(...others: Condition[]): Condition {
    return join(this.entity, "and", [this, ...others]);
  }

  or(...others: Condition[]): Condition {
    return join(this.entity, "or", [this, ...others]);
  }

  not(): Condition {
    return new Condition(this.entity, { op: "not", condition: this.query }, (row) => !this.test(row), this.parts + 1);
  }
}

export function requireCondition(entity: string, given: unknown): Condition {
  if (given instanceof Condition && given.entity === entity) return given;
  const shown = given instanceof Condition ? `one on ${given.entity}` : given;
  return refuse("The condition", shown, `one on ${entity}, such as ${entity}.id.eq(…)`);
}

export function join(entity: string, op: "and" | "or", given: readonly Condition[]): Condition {
  const all = given.map((each) => requireCondition(entity, each));
  const test: Test = op === "and" ? (row) => all.every((it) => it.test(row)) : (row) => all.some((it) => it.test(row));
  const parts = all.reduce((sum, each) => sum + each.parts, 1);
  return new Condition(entity, { op, conditions: all.map((each) => each.query) }, test, parts);
}

export interface Ordering {
  readonly entity: string;
  readonly key: { readonly path: readonly string[]; readonly descending: boolean };
  readonly compare: (left: Row, right: Row) => number;
}

function readerOf(path: readonly string[]): (subject: unknown) => unknown {
  const [first] = path;
  if (path.length === 1) return (row) => (row === null ? null : (row as Row)[first as string]);
  return (row) => path.reduce((value, name) => (value === null ? null : (value as Row)[name]), row);
}

function orderBy(entity: string, path: readonly string[], compare: Compare, descending: boolean): Ordering {
  const read = readerOf(path);
  const ascending = (left: unknown, right: unknown): number =>
    left === null || right === null ? Number(left === null) - Number(right === null) : compare(left, right);
  const sign = descending ? -1 : 1;
  return { entity, key: { path, descending }, compare: (left, right) => sign * ascending(read(left), read(right)) };
}

/** `value` has been checked. */
function equals(entity: string, path: readonly string[], shape: Shape, value: unknown): Condition {
  const read = readerOf(path);
  if (value === null) return new Condition(entity, { op: "isNull", path }, (row) => read(row) === null);
  if (shape.kind === "object") {
    const parts = shape.fields.map((field) =>
      equals(entity, [...path, field.name], field.shape, (value as Row)[field.name]),
    );
    const mayMatchNull = shape.fields.every((field) => field.nullable);
    return join(entity, "and", mayMatchNull ? [equals(entity, path, shape, null).not(), ...parts] : parts);
  }
  if (!comparerOf(shape)) throw new TypeError(`${[entity, ...path].join(".")} can only be compared with null.`);
  const query = { op: "eq", path, value: convertValue(shape, "flatten")(value) };
  return new Condition(entity, query, (row) => read(row) === value);
}

const SIGNS = {
  gt: (sign: number) => sign > 0,
  gte: (sign: number) => sign >= 0,
  lt: (sign: number) => sign < 0,
  lte: (sign: number) => sign <= 0,
};
const TEXT_TESTS = { contains: "includes", startsWith: "startsWith", endsWith: "endsWith" } as const;

/** What `Order.amount` is. */
function describeField(entity: string, path: readonly string[], { shape }: Field, nullable: boolean): object {
  const place = [entity, ...path].join(".");
  const read = readerOf(path);
  const check = checkValue(shape, false, place);
  const flatten = convertValue(shape, "flatten");
  const isNull = (): Condition => (nullable ? equals(entity, path, shape, null) : join(entity, "or", []));
  const eq = (value: unknown): Condition => (value === null ? isNull() : equals(entity, path, shape, check(value)));
  const methods: Record<string, unknown> = {
    eq,
    ne: (value: unknown) => eq(value).not(),
    isNull,
    isNotNull: () => isNull().not(),
  };
  const present = (query: object, test: Test): Condition =>
    new Condition(entity, { ...query, path }, (row) => {
      const found = read(row);
      return found !== null && test(found);
    });

  if (shape.kind === "object") return withFields(methods, entity, path, shape.fields, nullable);
  if (shape.kind === "list") {
    const checkElement = checkValue(shape.element, shape.nullableElements, `${place}[]`);
    methods.isEmpty = () => present({ op: "isEmpty" }, (list) => (list as unknown[]).length === 0);
    methods.contains = (value: unknown) => {
      const { query, test } = equals(entity, [], shape.element, checkElement(value));
      return present({ op: "some", condition: query }, (list) => (list as unknown[]).some(test));
    };
  }
  const compare = comparerOf(shape);
  if (!compare) return methods;

  const among = (given: Iterable<unknown>): Condition => {
    const values = new Set(Array.from(given, (value) => (value === null ? null : check(value))));
    return new Condition(entity, { op: "in", path, values: [...values].map(flatten) }, (row) => values.has(read(row)));
  };
  methods.in = among;
  methods.notIn = (given: Iterable<unknown>) => among(given).not();
  methods.asc = () => orderBy(entity, path, compare, false);
  methods.desc = () => orderBy(entity, path, compare, true);
  for (const [op, accepts] of Object.entries(SIGNS)) {
    methods[op] = (given: unknown) => {
      const value = check(given);
      return present({ op, value: flatten(value) }, (found) => accepts(compare(found, value)));
    };
  }
  const isText = shape.kind === "scalar" && scalars[shape.scalar].family === "text";
  for (const [op, method] of isText ? Object.entries(TEXT_TESTS) : []) {
    methods[op] = (given: unknown) => {
      const value = check(given) as string;
      return present({ op, value }, (found) => (found as string)[method](value));
    };
  }
  return methods;
}

/** A field whose name a method has is still there under `fields`. */
export function withFields<Methods extends object>(
  methods: Methods,
  entity: string,
  path: readonly string[],
  members: readonly Field[],
  nullable: boolean,
): Methods & { fields: Record<string, object> } {
  const fields = Object.fromEntries(
    members.map((field) => [
      field.name,
      describeField(entity, [...path, field.name], field, nullable || field.nullable),
    ]),
  );
  return Object.freeze({ ...fields, ...methods, fields });
}
