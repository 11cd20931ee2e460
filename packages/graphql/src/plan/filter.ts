import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { ObjectShape, Shape, Table } from "@forc-index/schema";
import { type Condition, type FieldPath, readScalarInput, type ValueCondition } from "@forc-index/store";
import { queryError } from "../query-error.ts";
import { holdsValues, OBJECT_OPERATORS, operatorName, rowShape } from "../schema/vocabulary.ts";

export type FilterInput = Readonly<Record<string, unknown>>;

interface Place {
  readonly path: FieldPath;
  /** Where it is in the argument, for messages. */
  readonly label: string;
  readonly countTest: () => void;
}

function toValue(shape: Shape, input: unknown): Value {
  // graphql checks a String itself, but lets half of a surrogate pair through.
  const isText = shape.kind === "scalar" && shape.scalar === "String" && input !== null;
  return isText ? readScalarInput("String", input) : (input as Value);
}

function objectTest(shape: ObjectShape, name: string, input: unknown, place: Place): Condition {
  const field = shape.fields.find((candidate) => candidate.name === name);
  if (field) return readFilter(field.shape, input, { ...place, path: [...place.path, name] });
  const op = OBJECT_OPERATORS.find((operator) => operatorName(shape, operator) === name);
  if (op === "not") return { op, condition: readFilter(shape, input, place) };
  if (op !== "and" && op !== "or") return flagTest("isNull", input, place);
  return { op, conditions: (input as unknown[]).map((part) => readFilter(shape, part, place)) };
}

function flagTest(op: "isNull" | "isEmpty", input: unknown, { path }: Place): Condition {
  return input ? { op, path } : { op: "not", condition: { op, path } };
}

function readTest(shape: Shape, name: string, input: unknown, place: Place): Condition {
  place.countTest();
  if (input === null && (shape.kind === "object" || (name !== "eq" && name !== "ne"))) {
    throw new UserError(`${place.label} is null.`, "Leave it out, or test for null with `isNull: true`.");
  }
  if (shape.kind === "object") return objectTest(shape, name, input, place);
  const { path } = place;
  if (name === "isNull" || name === "isEmpty") return flagTest(name, input, place);
  if (shape.kind === "list") {
    const condition: Condition = holdsValues(shape)
      ? { op: "eq", path: [], value: toValue(shape.element, input) }
      : readFilter(shape.element, input, { ...place, path: [] });
    return { op: "some", path, condition };
  }
  if (name === "in" || name === "notIn") {
    return { op: name, path, values: (input as unknown[]).map((item) => toValue(shape, item)) };
  }
  return { op: name as ValueCondition["op"], path, value: toValue(shape, input) };
}

function readFilter(shape: Shape, input: unknown, place: Place): Condition {
  const conditions = Object.entries(input as FilterInput).map(([name, part]) =>
    readTest(shape, name, part, { ...place, label: `${place.label}.${name}` }),
  );
  // This is what JSON makes of `{ eq: undefined }`, and it must not mean "every row".
  if (!conditions[0]) throw new UserError(`${place.label} has no test in it.`, "Give it one, or leave it out.");
  return conditions.length === 1 ? conditions[0] : { op: "and", conditions };
}

/** A `where` argument that graphql has checked against the schema. */
export function readWhere(table: Table, where: FilterInput | undefined, maxConditions: number): Condition | undefined {
  if (!where || Object.keys(where).length === 0) return undefined;
  let steps = 0;
  const countTest = (): void => {
    if (++steps <= maxConditions) return;
    throw queryError("LIMIT_EXCEEDED", `"where" has more than ${maxConditions} keys. Use "in" for many values.`);
  };
  return readFilter(rowShape(table), where, { path: [], label: "where", countTest });
}
