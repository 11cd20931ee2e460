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
  | PatternCondition
  | { readonly op: "in" | "notIn"; readonly path: FieldPath; readonly values: readonly Value[] }
  | { readonly op: "isNull" | "isEmpty"; readonly path: FieldPath }
  /** Some element of a list passes. */
  | { readonly op: "some"; readonly path: FieldPath; readonly condition: Condition }
  | RelatedCondition;

/** Leads from a row to the entities of `target` whose `targetPath` matches its `path`. */
export interface Link {
  readonly path: FieldPath;
  readonly target: Table;
  readonly targetPath: FieldPath;
}

/** Some linked entity passes. */
export interface RelatedCondition extends Link {
  readonly op: "related";
  readonly condition: Condition;
}

/** For text, and for bytes as `0x` hex. The patterns are Postgres's. */
export interface PatternCondition {
  readonly op: "like" | "ilike" | "similar" | "regex" | "iregex";
  readonly path: FieldPath;
  readonly pattern: string;
}

export interface ValueCondition {
  /** `contains` finds a part of a text or of a JSON value. */
  readonly op: Comparison | "contains" | "startsWith" | "endsWith";
  readonly path: FieldPath;
  readonly value: Value;
}
