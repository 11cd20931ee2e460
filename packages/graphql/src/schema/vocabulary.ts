import type { Field, ListShape, Model, ObjectShape, Relation, ScalarFamily, Shape, Table } from "@forc-index/schema";
import { isEntityTable, scalars } from "@forc-index/schema";

// What can be asked about each shape. The GraphQL schema, the planner and the typed client all follow it.

export interface RowShape extends ObjectShape {
  readonly relations?: readonly Relation[];
}

export function rowShape(table: Table): RowShape {
  const { typeName, fields, description } = table;
  return {
    kind: "object",
    name: typeName,
    fields,
    description,
    relations: isEntityTable(table) ? table.relations : [],
  };
}

export function targetOf({ tables }: Model, { target }: Relation): Table {
  return tables.find(({ name }) => name === target) as Table;
}

/** A name for a shape, to make the names of its filter and other companions from. */
export function nameOf(shape: Shape): string {
  if (shape.kind === "list") return `_List_${nameOf(shape.element)}`;
  return shape.kind === "scalar" ? shape.scalar : shape.name;
}

export const OBJECT_OPERATORS = ["and", "or", "not", "isNull"] as const;

/** A field keeps its name in a filter, so an operator of the same name steps aside: `and` becomes `_and`. */
export function operatorName({ fields, relations = [] }: RowShape, operator: string): string {
  let name = operator;
  while ([...fields, ...relations].some((field) => field.name === name))
    name = name === operator ? `_${name}` : `${name}_`;
  return name;
}

function scalarFamily(shape: Shape): ScalarFamily | undefined {
  return shape.kind === "scalar" ? scalars[shape.scalar].family : undefined;
}

export function hasFraction(shape: Shape): boolean {
  return scalarFamily(shape) === "decimal" || scalarFamily(shape) === "float";
}

/** The operators that take one value of a scalar or an enum. */
export function valueOperators(shape: Shape): readonly string[] {
  const family = scalarFamily(shape);
  if (!family) return ["eq", "ne"];
  if (family === "json") return ["eq", "ne", "contains"];
  return ["eq", "ne", "gt", "gte", "lt", "lte", ...(family === "text" ? ["contains", "startsWith", "endsWith"] : [])];
}

/** Whether a list's `contains` takes a value. Otherwise it takes a filter. */
export function holdsValues({ element }: ListShape): boolean {
  return element.kind === "scalar" || element.kind === "enum";
}

/** The uses that only some fields have. */
export type Use = "order" | "sum" | "avg" | "min" | "max" | "distinct";

export const AGGREGATES = ["sum", "avg", "min", "max", "distinct"] as const;

function serves(shape: Shape, use: Use): boolean {
  if (shape.kind === "object") return shape.fields.some((field) => serves(field.shape, use));
  if (use === "distinct") return true;
  const family = scalarFamily(shape);
  if (use === "order") return shape.kind !== "list" && family !== "json";
  if (family === "number" || family === "bigint" || hasFraction(shape)) return true;
  return (use === "min" || use === "max") && (family === "time" || family === "text" || family === "hex");
}

export function fieldsFor(shape: ObjectShape, use: Use): Field[] {
  return shape.fields.filter((field) => serves(field.shape, use));
}

const NOT_ENUM_VALUES = ["true", "false", "null"];

/** What rows can be grouped by: the path of each field, by a name that joins it with underscores. */
export function groupFields(table: Table): Map<string, readonly string[]> {
  const paths = new Map<string, readonly string[]>();
  // Breadth first, so that on a clash the outer field keeps the plain name.
  const queue = table.fields.map(({ name, shape }) => ({ path: [name], shape }));
  for (const { path, shape } of queue) {
    let name = path.join("_");
    while (paths.has(name) || NOT_ENUM_VALUES.includes(name)) name += "_";
    paths.set(name, path);
    if (shape.kind !== "object") continue;
    queue.push(...shape.fields.map((field) => ({ path: [...path, field.name], shape: field.shape })));
  }
  return paths;
}
