import type { ScalarName } from "./scalars.ts";

/** What an indexer stores and serves. DDL, row encoding, GraphQL and TypeScript types all derive from it. */
export interface Model {
  readonly tables: readonly Table[];
}

/**
 * Within a model, a shape's `name` stands for that one shape and is a valid GraphQL type name, other than a scalar's or
 * a root type's. Names that the GraphQL layer makes up start with an underscore and cannot clash with it.
 */
export type Shape = ScalarShape | EnumShape | ObjectShape | ListShape;

export interface ScalarShape {
  readonly kind: "scalar";
  readonly scalar: ScalarName;
}

export interface EnumShape {
  readonly kind: "enum";
  readonly name: string;
  readonly values: readonly string[];
  readonly description?: string;
}

/** A struct, a tuple, an Identity, or an enum with payloads. It has at least one field. */
export interface ObjectShape {
  readonly kind: "object";
  readonly name: string;
  readonly fields: readonly Field[];
  readonly description?: string;
}

export interface ListShape {
  readonly kind: "list";
  readonly element: Shape;
  readonly nullableElements: boolean;
}

export interface Field {
  readonly name: string;
  readonly shape: Shape;
  readonly nullable: boolean;
  readonly description?: string;
}

export interface Table {
  /** An event table holds one Sway type; a built-in one is the same for every indexer. Neither's rows ever change. */
  readonly kind: "event" | "built-in";
  /** Its root field in GraphQL. */
  readonly name: string;
  /** Its rows' type in GraphQL, under the rules for a shape's name. */
  readonly typeName: string;
  /** Its name in Postgres, which differs from `name` only when that is too long. */
  readonly sqlName: string;
  readonly description?: string;
  /** The underscore fields of `eventFields`, then its own. */
  readonly fields: readonly Field[];
  /** The leaves of `fields`, depth first. `_id` is the primary key. */
  readonly columns: readonly Column[];
  /** The names of the columns that get an index. */
  readonly indexes: readonly string[];
}

export interface Column {
  readonly name: string;
  /** The fields that lead to it from the row. */
  readonly path: readonly string[];
  /**
   * An enum is stored as text and a list as jsonb. An object has a column only when it is nullable: true where the
   * object is there, else null.
   */
  readonly shape: Shape;
  /** Also set when an object above it is nullable. */
  readonly nullable: boolean;
}
