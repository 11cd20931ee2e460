import { isEntityTable, type Table } from "@forc-index/schema";
import {
  GraphQLBoolean,
  GraphQLEnumType,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
} from "graphql";
import { directionType, integerType, intervalType, scalarTypes } from "./scalar-types.ts";
import type { ShapeTypes } from "./shape-types.ts";
import { AGGREGATES, fieldsFor, groupFields, rowShape } from "./vocabulary.ts";

type FieldConfig = GraphQLFieldConfig<unknown, unknown>;
type Fields = GraphQLFieldConfigMap<unknown, unknown>;

const listOf = <T extends GraphQLNamedType>(type: T): GraphQLList<GraphQLNonNull<T>> =>
  new GraphQLList(new GraphQLNonNull(type));

const pageInfoType = new GraphQLObjectType({
  name: "_PageInfo",
  fields: {
    hasNextPage: { type: new GraphQLNonNull(GraphQLBoolean) },
    hasPreviousPage: { type: new GraphQLNonNull(GraphQLBoolean) },
    startCursor: { type: GraphQLString, description: "Pass it as `before` for the previous page." },
    endCursor: { type: GraphQLString, description: "Pass it as `after` for the next page." },
  },
});

const AGGREGATE_DESCRIPTIONS = {
  sum: "Exact at any width, and 0 for no values.",
  avg: "Exact to 18 decimal places, and cut off there.",
  min: "The smallest value.",
  max: "The largest value.",
  distinct: "How many different values there are, null aside.",
} as const;

function objectType(types: ShapeTypes, role: string, table: Table, fields: Fields): GraphQLObjectType {
  return types.named(`_${role}_${table.typeName}`, (name) => new GraphQLObjectType({ name, fields }));
}

function edgeType(types: ShapeTypes, table: Table): GraphQLObjectType {
  return objectType(types, "Edge", table, {
    cursor: { type: new GraphQLNonNull(GraphQLString) },
    node: { type: types.output(rowShape(table), false) },
  });
}

function aggregateFields(types: ShapeTypes, table: Table): Fields {
  const fields: Fields = { count: { type: new GraphQLNonNull(integerType) } };
  for (const kind of AGGREGATES.filter((use) => fieldsFor(rowShape(table), use).length > 0)) {
    const type = new GraphQLNonNull(types.aggregate(rowShape(table), kind));
    fields[kind] = { type, description: AGGREGATE_DESCRIPTIONS[kind] };
  }
  return fields;
}

function groupsField(types: ShapeTypes, table: Table): FieldConfig {
  const row = rowShape(table);
  const values = Object.fromEntries([...groupFields(table)].map(([name, value]) => [name, { value }]));
  const by = types.named(`_Field_${table.typeName}`, (name) => new GraphQLEnumType({ name, values }));
  const number = fieldsFor(row, "sum").length > 0 && { type: types.order(row, "sum") };
  const numbers = number && { sum: number, avg: number, min: number, max: number };
  const fields = { key: { type: types.order(row, "order") }, count: { type: directionType } };
  const order = types.named(
    `_GroupOrder_${table.typeName}`,
    (name) =>
      new GraphQLInputObjectType({
        name,
        fields: { ...fields, ...numbers, distinct: fields.key },
      }),
  );
  const key = { type: types.output(row, false), description: "The fields that the rows are grouped by." };
  return {
    type: new GraphQLNonNull(listOf(objectType(types, "Group", table, { key, ...aggregateFields(types, table) }))),
    description: "Aggregates for each group of the rows that pass `where`.",
    args: {
      by: { type: listOf(by), description: "The fields to group by. An object stands for all of its fields." },
      interval: {
        type: intervalType,
        description:
          "Also groups by time: `_timestamp`, or an entity's first DateTime in `by`. Its key is a span's start.",
      },
      orderBy: { type: listOf(order), description: "By default by key, time first." },
      first: { type: GraphQLInt, description: "By default all." },
      offset: { type: GraphQLInt },
    },
  };
}

export const blockArgument = {
  type: scalarTypes.U32,
  description: "Answers as of the end of this block, in relations too.",
};

export function connectionField(types: ShapeTypes, table: Table): FieldConfig {
  const row = rowShape(table);
  const connection = objectType(types, "Connection", table, {
    nodes: { type: new GraphQLNonNull(new GraphQLList(types.output(row, false))) },
    edges: { type: new GraphQLNonNull(listOf(edgeType(types, table))) },
    pageInfo: { type: new GraphQLNonNull(pageInfoType) },
    totalCount: { type: new GraphQLNonNull(integerType), description: "How many rows pass `where`, on all pages." },
    aggregate: {
      type: new GraphQLNonNull(objectType(types, "Aggregate", table, aggregateFields(types, table))),
      description: "Figures about the rows that pass `where`, on all pages.",
    },
    groups: groupsField(types, table),
  });
  return {
    type: new GraphQLNonNull(connection),
    description: table.description,
    args: {
      where: { type: types.filter(row) },
      orderBy: {
        type: listOf(types.order(row, "order")),
        description: `By default, ${isEntityTable(table) ? "id" : "chain order"}.`,
      },
      first: { type: GraphQLInt },
      after: { type: GraphQLString },
      last: { type: GraphQLInt },
      before: { type: GraphQLString },
      offset: { type: GraphQLInt, description: "Rows to skip, from the end when `last` is given." },
    },
  };
}

export function subscriptionField(types: ShapeTypes, table: Table): FieldConfig {
  return {
    type: new GraphQLNonNull(edgeType(types, table)),
    description: `Each new row of ${table.name}, in chain order.`,
    args: {
      where: { type: types.filter(rowShape(table)) },
      after: { type: GraphQLString, description: "Resumes after an event's cursor, or a query's in chain order." },
      fromBlock: { type: scalarTypes.U32, description: "Starts at this block, unless `after` is given." },
    },
  };
}
