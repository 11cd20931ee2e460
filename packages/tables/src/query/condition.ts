import type { Value } from "@forc-index/abi";
import type { Table } from "@forc-index/schema";

/** The fields that lead from a row to a value or, inside `some`, from a list's element. */
export type FieldPath = readonly string[];

export type Comparison = "eq" | "ne" | "gt" | "gte" | "lt" | "lte";

/**
 * A test of a row, which is true or false and never unknown. Null equals null and nothing else, and fails every other
 * test: so `ne`, `notIn` and `not` keep null rows. Values are in the form that `readScalarInput` gives.
 */
export type Condition =
  | { readonly op: "and" | "or"; readonly conditions: readonly Condition[] }
  | { readonly op: "not"; readonly condition: Condition }
  | ValueCondition
  | { readonly op: "in" | "notIn"; readonly path: FieldPath; readonly values: readonly Value[] }
  | { readonly op: "isNull" | "isEmpty"; readonly path: FieldPath }
  /** Some element of a list passes. */
  | { readonly op: "some"; readonly path: FieldPath; readonly condition: Condition }
  | RelatedCondition;

/** Some entity of `target` whose `targetPath` matches `path` passes. */
export interface RelatedCondition {
  readonly op: "related";
  readonly path: FieldPath;
  readonly target: Table;
  readonly targetPath: FieldPath;
  readonly condition: Condition;
}

export interface ValueCondition {
  /** `contains` finds a part of a text or of a JSON value. */
  readonly op: Comparison | "contains" | "startsWith" | "endsWith";
  readonly path: FieldPath;
  readonly value: Value;
}
