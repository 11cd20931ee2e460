import { type Field, type Model, type Shape, scalars, type Table } from "@forc-index/schema";
import { familyOf } from "@forc-index/tables";
import {
  GraphQLBoolean,
  GraphQLEnumType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  GraphQLFloat,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLInt,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLScalarType,
  GraphQLString,
} from "graphql";
import type { FieldPlans } from "../plan/field-plans.ts";
import { fieldsFor, type RowShape, rowShape, targetOf } from "../schema/vocabulary.ts";
import { COMPARISONS, negationOf, PATTERNS } from "./bool-exp.ts";
import { DIRECTIONS } from "./order-by.ts";
import { planAggregate, planList } from "./plan-lists.ts";
import { createLooseScalar, formatTime, scalarTypeOf } from "./scalars.ts";

export type FieldConfig = GraphQLFieldConfig<unknown, unknown>;

/** The types of one model, under the names that Hasura would give them. Clients name them in their variables. */
export interface HasuraTypes {
  row(table: Table): GraphQLObjectType;
  listField(table: Table): FieldConfig;
  aggregateField(table: Table): FieldConfig;
  streamField(table: Table): FieldConfig;
}

const direction = new GraphQLEnumType({
  name: "order_by",
  values: Object.fromEntries(DIRECTIONS.map((name) => [name, {}])),
});
const ordering = new GraphQLEnumType({ name: "cursor_ordering", values: { ASC: {}, DESC: {} } });
const listOf = <Type extends GraphQLNamedType>(type: Type): GraphQLList<GraphQLNonNull<Type>> =>
  new GraphQLList(new GraphQLNonNull(type));
const typed = <Type>(names: readonly string[], type: Type): Record<string, { type: Type }> =>
  Object.fromEntries(names.map((name) => [name, { type }]));
const byName = <Each extends { readonly name: string }, Made>(
  all: readonly Each[],
  make: (each: Each) => Made,
): Record<string, Made> => Object.fromEntries(all.map((each) => [each.name, make(each)]));
const elementOf = (shape: Shape): Shape => (shape.kind === "list" ? elementOf(shape.element) : shape);
const isLeaf = ({ kind }: Shape): boolean => kind === "scalar" || kind === "enum";

/** `taken` are the names that the schema needs for other types. One of a user's that clashes gets an underscore. */
export function createHasuraTypes(model: Model, taken: readonly string[]): HasuraTypes {
  const made = new Map<string, GraphQLNamedType>();
  const names = new Set([
    ...taken,
    ..."order_by cursor_ordering numeric bigint float8 timestamptz uuid jsonb".split(" "),
  ]);

  function named<Type extends GraphQLNamedType>(
    owner: string,
    role: string,
    create: (name: string) => Type,
    wish = owner + role,
  ): Type {
    const key = `${owner} ${role}`;
    if (!made.has(key)) {
      let name = wish;
      while (names.has(name)) name += "_";
      names.add(name);
      made.set(key, create(name));
    }
    return made.get(key) as Type;
  }

  /** An enum is a scalar, as one of Postgres's is, so its values may be quoted or bare. */
  const leaf = (shape: Shape): GraphQLScalarType =>
    shape.kind === "scalar"
      ? scalarTypeOf(shape)
      : named((shape as RowShape).name, "", createLooseScalar, (shape as RowShape).name.toLowerCase());

  function output(shape: Shape, nullable: boolean): GraphQLOutputType {
    if (!nullable) return new GraphQLNonNull(output(shape, true) as GraphQLScalarType);
    if (shape.kind === "list") return new GraphQLList(output(shape.element, shape.nullableElements));
    return shape.kind === "object" ? object(shape) : leaf(shape);
  }

  function storedField({ shape, nullable, description }: Field): FieldConfig {
    const extensions = { format: familyOf(elementOf(shape)) === "time" ? formatTime : undefined } satisfies FieldPlans;
    return { type: output(shape, nullable), description, extensions };
  }

  function relationFields({ relations = [] }: RowShape): Record<string, FieldConfig> {
    const fields = relations.flatMap((relation): [string, FieldConfig][] => {
      const target = targetOf(model, relation);
      if (!relation.many) return [[relation.name, { type: row(target) }]];
      const planned = (config: FieldConfig, planRelated: FieldPlans["planRelated"]): FieldConfig => ({
        ...config,
        extensions: { relation, planRelated } satisfies FieldPlans,
      });
      return [
        [`${relation.name}_aggregate`, planned(aggregateField(target), planAggregate)],
        [relation.name, planned(listField(target), planList)],
      ];
    });
    return Object.fromEntries(fields);
  }

  function object(shape: RowShape): GraphQLObjectType {
    const fields = (): Record<string, FieldConfig> => ({
      ...relationFields(shape),
      ...byName(shape.fields, storedField),
    });
    return named(shape.name, "", (name) => new GraphQLObjectType({ name, description: shape.description, fields }));
  }

  const row = (table: Table): GraphQLObjectType => object(rowShape(table));
  const input = (
    owner: string,
    role: string,
    fields: () => Record<string, { type: GraphQLInputType }>,
  ): GraphQLInputObjectType => named(owner, role, (name) => new GraphQLInputObjectType({ name, fields }));

  function comparison(shape: Shape): GraphQLInputObjectType {
    const isNull = typed(["_is_null"], GraphQLBoolean);
    if (shape.kind === "list") {
      if (!isLeaf(shape.element)) return input("_List", "_comparison_exp", () => isNull);
      const type = leaf(shape.element);
      return input(type.name, "_array_comparison_exp", () => ({ ...isNull, _contains: { type: listOf(type) } }));
    }
    const type = leaf(shape);
    const isJson = shape.kind === "scalar" && scalars[shape.scalar].family === "json";
    const patterns = type === GraphQLString ? Object.keys(PATTERNS).flatMap((name) => [name, negationOf(name)]) : [];
    return input(type.name, "_comparison_exp", () => ({
      ...typed([...Object.keys(COMPARISONS), "_neq", ...patterns, ...(isJson ? ["_contains"] : [])], type),
      ...typed(["_in", "_nin"], listOf(type)),
      ...isNull,
    }));
  }

  function boolExp(shape: RowShape): GraphQLInputObjectType {
    return input(shape.name, "_bool_exp", () => ({
      ...typed(["_and", "_or"], listOf(boolExp(shape))),
      _not: { type: boolExp(shape) },
      ...byName(shape.fields, (field) => ({
        type: field.shape.kind === "object" ? boolExp(field.shape) : comparison(field.shape),
      })),
      ...byName(shape.relations ?? [], (relation) => ({ type: boolExp(rowShape(targetOf(model, relation))) })),
    }));
  }

  function orderBy(shape: RowShape): GraphQLInputObjectType {
    return input(shape.name, "_order_by", () => ({
      ...byName(fieldsFor(shape, "order"), (field) => ({
        type: field.shape.kind === "object" ? orderBy(field.shape) : direction,
      })),
      ...byName(shape.relations?.filter(({ many }) => !many) ?? [], (relation) => ({
        type: orderBy(rowShape(targetOf(model, relation))),
      })),
    }));
  }

  function selectColumn({ typeName, fields }: Table): GraphQLEnumType {
    const columns = fields.filter(
      ({ name, shape }) => shape.kind !== "object" && !["true", "false", "null"].includes(name),
    );
    return named(
      typeName,
      "_select_column",
      (name) => new GraphQLEnumType({ name, values: byName(columns, (field) => ({ value: [field.name] })) }),
    );
  }

  const listArguments = (table: Table): GraphQLFieldConfigArgumentMap => ({
    distinct_on: { type: listOf(selectColumn(table)) },
    ...typed(["limit", "offset"], GraphQLInt),
    order_by: { type: listOf(orderBy(rowShape(table))) },
    where: { type: boolExp(rowShape(table)) },
  });

  function listField(table: Table): FieldConfig {
    return { type: new GraphQLNonNull(listOf(row(table))), description: table.description, args: listArguments(table) };
  }

  function figures(table: Table): Record<string, FieldConfig> {
    const entries = (["sum", "avg", "min", "max"] as const).flatMap((kind) => {
      const served = fieldsFor(rowShape(table), kind).filter(({ shape }) => isLeaf(shape));
      const fields = byName(
        served,
        (field): FieldConfig =>
          kind === "avg" && familyOf(field.shape) === "number"
            ? { type: GraphQLFloat }
            : storedField({ ...field, nullable: true }),
      );
      if (served.length === 0) return [];
      return [
        [kind, { type: named(table.typeName, `_${kind}_fields`, (name) => new GraphQLObjectType({ name, fields })) }],
      ];
    });
    const args = { columns: { type: listOf(selectColumn(table)) }, distinct: { type: GraphQLBoolean } };
    return { count: { type: new GraphQLNonNull(GraphQLInt), args }, ...Object.fromEntries(entries) };
  }

  function aggregateField(table: Table): FieldConfig {
    const fields = (): Record<string, FieldConfig> => ({
      aggregate: {
        type: named(
          table.typeName,
          "_aggregate_fields",
          (name) => new GraphQLObjectType({ name, fields: figures(table) }),
        ),
      },
      nodes: { type: new GraphQLNonNull(listOf(row(table))) },
    });
    const type = named(table.typeName, "_aggregate", (name) => new GraphQLObjectType({ name, fields }));
    return { type: new GraphQLNonNull(type), args: listArguments(table) };
  }

  function streamField(table: Table): FieldConfig {
    const sortable = fieldsFor(rowShape(table), "order").filter(({ shape }) => isLeaf(shape));
    const value = input(table.typeName, "_stream_cursor_value_input", () =>
      byName(sortable, ({ shape }) => ({ type: leaf(shape) })),
    );
    const cursor = input(table.typeName, "_stream_cursor_input", () => ({
      initial_value: { type: new GraphQLNonNull(value) },
      ordering: { type: ordering },
    }));
    const args = {
      batch_size: { type: new GraphQLNonNull(GraphQLInt) },
      cursor: { type: new GraphQLNonNull(new GraphQLList(cursor)) },
      where: { type: boolExp(rowShape(table)) },
    };
    return { type: new GraphQLNonNull(listOf(row(table))), args };
  }

  // Tables claim their names first.
  for (const table of model.tables) row(table);
  return { row, listField, aggregateField, streamField };
}
