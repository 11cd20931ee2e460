import type { Value } from "@forc-index/abi";
import type { Shape } from "@forc-index/schema";
import { type Condition, readScalarInput } from "@forc-index/tables";
import { invalidOutput } from "../engines/sandbox-fault.ts";
import { VALUE_OPERATORS } from "../runtime/filters.ts";
import { MAX_CONDITION_PARTS } from "../runtime/index.ts";

export function shapeAt(root: Shape, path: unknown): Shape {
  if (!Array.isArray(path)) throw invalidOutput();
  return path.reduce((shape: Shape, name) => {
    const field = shape.kind === "object" ? shape.fields.find((each) => each.name === name) : undefined;
    if (!field) throw invalidOutput();
    return field.shape;
  }, root);
}

function checkOperand(shape: Shape, value: unknown): Value {
  if (shape.kind === "enum" && shape.values.includes(value as string)) return value as string;
  if (shape.kind !== "scalar" || shape.scalar === "Json") throw invalidOutput();
  return readScalarInput(shape.scalar, value);
}

/** A condition from the sandbox, built anew from only what is known to fit the row. */
export function checkCondition(row: Shape, given: unknown): Condition {
  let parts = 0;
  function check(root: Shape, node: unknown): Condition {
    // A test of a list's elements counts for one in the sandbox.
    if (++parts > 10 * MAX_CONDITION_PARTS || typeof node !== "object" || node === null) throw invalidOutput();
    const { op, conditions, condition, path, value, values } = node as Record<string, unknown> & { path: string[] };
    if (op === "not") return { op, condition: check(root, condition) };
    if ((op === "and" || op === "or") && Array.isArray(conditions)) {
      return { op, conditions: conditions.map((part) => check(root, part)) };
    }
    const shape = shapeAt(root, path);
    if (op === "isNull" || (op === "isEmpty" && shape.kind === "list")) return { op, path };
    if (op === "some" && shape.kind === "list") return { op, path, condition: check(shape.element, condition) };
    if (op === "in" && Array.isArray(values)) {
      return { op, path, values: values.map((each) => (each === null ? null : checkOperand(shape, each))) };
    }
    const comparison = VALUE_OPERATORS.find((each) => each === op);
    if (!comparison) throw invalidOutput();
    return { op: comparison, path, value: checkOperand(shape, value) };
  }
  return check(row, given);
}
