import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Model, Relation, Shape } from "@forc-index/schema";
import { type Condition, type FieldPath, readScalarInput, type ValueCondition } from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import {
  holdsValues,
  OBJECT_OPERATORS,
  operatorName,
  type RowShape,
  rowShape,
  targetOf,
} from "../schema/vocabulary.ts";
import type { Source } from "./source.ts";

export type FilterInput = Readonly<Record<string, unknown>>;

/** Each throws once a `where` has too many. */
export interface FilterCounter {
  readonly countTest: () => void;
  readonly countRelation: () => void;
}

interface Place extends FilterCounter {
  readonly path: FieldPath;
  /** Where it is in the argument, for messages. */
  readonly label: string;
  readonly model: Model;
}

/** Each is a subquery, and Postgres takes long to plan many. */
const MAX_RELATIONS_IN_FILTER = 32;

function toValue(shape: Shape, input: unknown): Value {
  // graphql checks a String and an ID itself, but lets half of a surrogate pair through.
  const isText = shape.kind === "scalar" && (shape.scalar === "String" || shape.scalar === "ID") && input !== null;
  return isText ? readScalarInput("String", input) : (input as Value);
}

const not = (condition: Condition): Condition => ({ op: "not", condition });

/** Whether an entity that is not there passes, with every field null and no relations. */
function passesAbsent(condition: Condition): boolean {
  const { op } = condition;
  if (op === "and") return condition.conditions.every(passesAbsent);
  if (op === "or") return condition.conditions.some(passesAbsent);
  if (op === "not") return !passesAbsent(condition.condition);
  if (op === "eq" || op === "ne") return (condition.value === null) === (op === "eq");
  if (op === "in" || op === "notIn") return condition.values.includes(null) === (op === "in");
  return op === "isNull";
}

function relationTest(relation: Relation, input: unknown, place: Place): Condition {
  const target = targetOf(place.model, relation);
  const some = (condition: Condition): Condition => {
    place.countRelation();
    return { op: "related", path: [relation.ownField], target, targetPath: [relation.targetField], condition };
  };
  if (!relation.many) {
    const condition = readFilter(rowShape(target), input, place);
    return passesAbsent(condition) ? not(some(not(condition))) : some(condition);
  }
  return readEach(input, place, (name, part, inner) => {
    inner.countTest();
    if (part === null) throw new UserError(`${inner.label} is null.`, "Leave it out, or give it a value.");
    if (name === "isEmpty") {
      const any = some({ op: "and", conditions: [] });
      return part ? not(any) : any;
    }
    const condition = readFilter(rowShape(target), part, inner);
    return name === "some" ? some(condition) : not(some(name === "every" ? not(condition) : condition));
  });
}

function objectTest(shape: RowShape, name: string, input: unknown, place: Place): Condition {
  const relation = shape.relations?.find((candidate) => candidate.name === name);
  if (relation) return relationTest(relation, input, place);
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
  return readEach(input, place, (name, part, inner) => readTest(shape, name, part, inner));
}

function readEach(
  input: unknown,
  place: Place,
  read: (name: string, part: unknown, place: Place) => Condition,
): Condition {
  const conditions = Object.entries(input as FilterInput).map(([name, part]) =>
    read(name, part, { ...place, label: `${place.label}.${name}` }),
  );
  // This is what JSON makes of `{ eq: undefined }`, and it must not mean "every row".
  if (!conditions[0]) throw new UserError(`${place.label} has no test in it.`, "Give it one, or leave it out.");
  return conditions.length === 1 ? conditions[0] : { op: "and", conditions };
}

export function createFilterCounter(maxConditions: number): FilterCounter {
  let steps = 0;
  const countTest = (): void => {
    if (++steps <= maxConditions) return;
    throw queryError("LIMIT_EXCEEDED", `"where" has more than ${maxConditions} keys. Use "in" for many values.`);
  };
  let relations = 0;
  const countRelation = (): void => {
    if (++relations <= MAX_RELATIONS_IN_FILTER) return;
    throw queryError("LIMIT_EXCEEDED", `"where" goes through more than ${MAX_RELATIONS_IN_FILTER} relations.`);
  };
  return { countTest, countRelation };
}

/** A `where` argument that graphql has checked against the schema. */
export function readWhere(
  { table, model }: Pick<Source, "table" | "model">,
  where: FilterInput | undefined,
  maxConditions: number,
): Condition | undefined {
  if (!where || Object.keys(where).length === 0) return undefined;
  return readFilter(rowShape(table), where, { path: [], label: "where", model, ...createFilterCounter(maxConditions) });
}
