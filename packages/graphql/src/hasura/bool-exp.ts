import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Model, Relation, Shape } from "@forc-index/schema";
import type { Condition, FieldPath, PatternCondition } from "@forc-index/tables";
import { createFilterCounter, type FilterCounter, type FilterInput } from "../plan/filter.ts";
import type { Source } from "../plan/source.ts";
import { type RowShape, rowShape, targetOf } from "../schema/vocabulary.ts";
import { readOperand } from "./scalars.ts";

/**
 * In SQL a test of null is neither true nor false, and its negation is no different. Our conditions have only two
 * values, so each of Hasura's becomes two: the rows for which it is true, and those for which it is false.
 */
interface Test {
  readonly whenTrue: Condition;
  readonly whenFalse: Condition;
}

interface Place extends FilterCounter {
  readonly path: FieldPath;
  readonly label: string;
  readonly model: Model;
}

export const COMPARISONS = { _eq: "eq", _gt: "gt", _gte: "gte", _lt: "lt", _lte: "lte" } as const;
export const PATTERNS = {
  _like: "like",
  _ilike: "ilike",
  _similar: "similar",
  _regex: "regex",
  _iregex: "iregex",
} as const satisfies Record<string, PatternCondition["op"]>;

/** `_neq` is not `_eq`, `_nlike` is not `_like`, and so on. */
export const negationOf = (operator: string): string => `_n${operator.slice(1)}`;

const not = (condition: Condition): Condition => ({ op: "not", condition });
const opposite = ({ whenTrue, whenFalse }: Test): Test => ({ whenTrue: whenFalse, whenFalse: whenTrue });
const certain = (condition: Condition): Test => ({ whenTrue: condition, whenFalse: not(condition) });

function join(op: "and" | "or", tests: readonly Test[]): Test {
  if (tests.length === 1) return tests[0] as Test;
  return {
    whenTrue: { op, conditions: tests.map(({ whenTrue }) => whenTrue) },
    whenFalse: { op: op === "and" ? "or" : "and", conditions: tests.map(({ whenFalse }) => whenFalse) },
  };
}

function unlessNull(condition: Condition, path: FieldPath): Test {
  return { whenTrue: condition, whenFalse: { op: "and", conditions: [not({ op: "isNull", path }), not(condition)] } };
}

function toValue(shape: Shape, input: unknown, { label }: Place): Value {
  if (shape.kind === "scalar") return readOperand(shape, input);
  if (shape.kind === "enum" && shape.values.includes(input as string)) return input as string;
  const hint = shape.kind === "enum" ? `Choose from ${shape.values.join(", ")}.` : undefined;
  throw new UserError(`${label} cannot be ${JSON.stringify(input).slice(0, 100)}.`, hint);
}

function compare(shape: Shape, operator: string, input: unknown, place: Place): Test {
  const { path } = place;
  if (operator === "_is_null") return certain(input ? { op: "isNull", path } : not({ op: "isNull", path }));
  if (operator.startsWith("_n")) return opposite(compare(shape, `_${operator.slice(2)}`, input, place));
  if (operator === "_in") {
    const values = (input as unknown[]).map((each) => toValue(shape, each, place));
    // Not even null is among no values.
    return values.length === 0 ? join("or", []) : unlessNull({ op: "in", path, values }, path);
  }
  if (shape.kind === "list") {
    const each = (input as unknown[]).map(
      (element): Condition => ({
        op: "some",
        path,
        condition: { op: "eq", path: [], value: toValue(shape.element, element, place) },
      }),
    );
    return unlessNull({ op: "and", conditions: [not({ op: "isNull", path }), ...each] }, path);
  }
  if (Object.hasOwn(PATTERNS, operator)) {
    const pattern = readOperand({ kind: "scalar", scalar: "String" }, input) as string;
    return unlessNull({ op: PATTERNS[operator as keyof typeof PATTERNS], path, pattern }, path);
  }
  const op = operator === "_contains" ? "contains" : COMPARISONS[operator as keyof typeof COMPARISONS];
  return unlessNull({ op, path, value: toValue(shape, input, place) }, path);
}

function testRelation(relation: Relation, input: unknown, place: Place): Test {
  place.countRelation();
  const target = targetOf(place.model, relation);
  const condition = readTests(rowShape(target), input, place).whenTrue;
  return certain({ op: "related", path: [relation.ownField], target, targetPath: [relation.targetField], condition });
}

function testMember(shape: RowShape, name: string, input: unknown, place: Place): Test {
  const relation = shape.relations?.find((each) => each.name === name);
  if (relation) return testRelation(relation, input, place);
  const field = shape.fields.find((each) => each.name === name);
  if (field) return readTests(field.shape, input, { ...place, path: [...place.path, name] });
  if (name === "_not") return opposite(readTests(shape, input, place));
  return join(
    name === "_and" ? "and" : "or",
    (input as unknown[]).map((part) => readTests(shape, part, place)),
  );
}

function readTests(shape: Shape, input: unknown, place: Place): Test {
  place.countTest();
  const tests = Object.entries(input as FilterInput).map(([name, part]) => {
    const inner = { ...place, label: `${place.label}.${name}` };
    if (part === null)
      throw new UserError(`${inner.label} is null.`, "Leave it out, or test for null with `_is_null: true`.");
    return shape.kind === "object" ? testMember(shape, name, part, inner) : compare(shape, name, part, inner);
  });
  return join("and", tests);
}

/** A `where` argument that graphql has checked against the schema. */
export function readBoolExp(
  { table, model }: Source,
  where: FilterInput | undefined,
  maxConditions: number,
): Condition | undefined {
  if (!where || Object.keys(where).length === 0) return undefined;
  return readTests(rowShape(table), where, { path: [], label: "where", model, ...createFilterCounter(maxConditions) })
    .whenTrue;
}
