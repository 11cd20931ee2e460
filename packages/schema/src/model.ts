import type { ScalarName } from "./scalars.ts";

/** What an indexer stores and serves. DDL, row encoding, GraphQL and TypeScript types all derive from it. */
export interface Model {
  readonly tables: readonly Table[];
  /** The original Fuel indexer's older schemas name their own root fields. Each leads to an `entityName`. */
  readonly rootAliases?: ReadonlyMap<string, string>;
}

/**
 * Within a model, a shape's `name` stands for that one shape and is a valid GraphQL type name, other than a scalar's or
 * a root type's. Names that the GraphQL layer makes up start with an underscore and cannot clash with it.
 */
export type Shape = ScalarShape | EnumShape | ObjectShape | ListShape;

export interface ScalarShape {
  readonly kind: "scalar";
  readonly scalar: ScalarName;
  /** Set for a BigDecimal that is declared as `Decimal`: handlers get an object for it, and not text. */
  readonly hasArithmetic?: true;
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

export type Table = EventTable | EntityTable;

/** Its fields are the underscore ones of `eventFields`, then its own. `_id` is the primary key. */
export interface EventTable extends TableLayout {
  /** An event table holds one Sway type; a built-in one is the same for every indexer. Neither's rows ever change. */
  readonly kind: "event" | "built-in";
}

/**
 * What handlers write. Its fields are just those that a handler saves, under their declared names: `id` (text, the
 * primary key), then the others. A reference is a scalar that holds the target's id or, with `@join`, that field's value.
 * A list of entities is a list of those, a virtual type is an object, and a `@derivedFrom` field is only in `relations`.
 * A union is a table of its own, beside its members'.
 */
export interface EntityTable extends TableLayout {
  readonly kind: "entity";
  /** As the SDL declares it, and as handlers call it. `name` is the same, unless an event table has that name. */
  readonly entityName: string;
  /** The root field in GraphQL that gives one entity by its id. */
  readonly lookupName: string;
  readonly immutable: boolean;
  /** For how many blocks back its past is kept. Undefined for ever. */
  readonly historyBlocks?: number;
  /** The columns' names of each index over several. */
  readonly compositeIndexes: readonly (readonly string[])[];
  /** The names of the `@unique` fields. */
  readonly unique: readonly string[];
  /** Those of `indexes` that exist from the first block on. */
  readonly handlerIndexes: readonly string[];
  readonly relations: readonly Relation[];
  /** What GraphQL calls each of `fields`: `@rename` changes it, and the key of a reference `pool` is `pool_id`. */
  readonly apiNames: ReadonlyMap<string, string>;
}

/** Leads to the entities whose `targetField` equals this one's `ownField`. One of the two may be a list of such keys. */
export interface Relation {
  /** Its field in GraphQL. */
  readonly name: string;
  readonly description?: string;
  /** A table's `name`. */
  readonly target: string;
  readonly ownField: string;
  readonly targetField: string;
  readonly many: boolean;
  /** Whether it is the target that stores the reference. */
  readonly derived: boolean;
}

interface TableLayout {
  /** Its root field in GraphQL. */
  readonly name: string;
  /** Its rows' type in GraphQL, under the rules for a shape's name. */
  readonly typeName: string;
  /** Its name in Postgres, which differs from `name` only when that is too long. */
  readonly sqlName: string;
  readonly description?: string;
  readonly fields: readonly Field[];
  /** The leaves of `fields`, depth first. */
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
