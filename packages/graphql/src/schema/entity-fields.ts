import type { EntityTable, Model, Relation, Table } from "@forc-index/schema";
import {
  GraphQLBoolean,
  type GraphQLFieldConfig,
  type GraphQLInputFieldConfig,
  GraphQLInputObjectType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLString,
} from "graphql";
import { integerType, scalarTypes } from "./scalar-types.ts";
import type { ShapeTypes } from "./shape-types.ts";
import { blockArgument, connectionField, subscriptionField } from "./table-fields.ts";
import { rowShape, targetOf } from "./vocabulary.ts";

type FieldConfig = GraphQLFieldConfig<unknown, unknown>;

function manyFilter(types: ShapeTypes, target: Table): GraphQLInputObjectType {
  const type = types.filter(rowShape(target));
  const fields = {
    some: { type, description: "At least one passes." },
    every: { type, description: "All pass, or there are none." },
    none: { type, description: "None passes." },
    isEmpty: { type: GraphQLBoolean },
  };
  return types.named(`_Many_${target.typeName}`, (name) => new GraphQLInputObjectType({ name, fields }));
}

/** Gives an entity's row and filter types their relations. */
export function declareRelations(types: ShapeTypes, table: EntityTable, model: Model): void {
  const each = <T>(create: (relation: Relation, target: Table) => T): Record<string, T> =>
    Object.fromEntries(table.relations.map((relation) => [relation.name, create(relation, targetOf(model, relation))]));
  types.extend(table.typeName, {
    output: () =>
      each(({ many, description }, target): FieldConfig => {
        // Nothing stops a handler from deleting an entity that others refer to.
        return {
          ...(many ? connectionField(types, target) : { type: types.output(rowShape(target), true) }),
          description,
        };
      }),
    filter: () =>
      each(({ many }, target): GraphQLInputFieldConfig => {
        return { type: many ? manyFilter(types, target) : types.filter(rowShape(target)) };
      }),
  });
}

export function lookupField(types: ShapeTypes, table: EntityTable): FieldConfig {
  return {
    type: types.output(rowShape(table), true),
    description: `The ${table.name} with this id, or null.`,
    args: { id: { type: new GraphQLNonNull(scalarTypes.ID) }, block: blockArgument },
  };
}

export function changesField(types: ShapeTypes, table: EntityTable): FieldConfig {
  const fields = {
    cursor: { type: new GraphQLNonNull(GraphQLString) },
    block: { type: new GraphQLNonNull(integerType) },
    deleted: { type: new GraphQLNonNull(GraphQLBoolean) },
    node: {
      type: types.output(rowShape(table), false),
      description: "What it became or, if deleted, what it last was.",
    },
  };
  const { args } = subscriptionField(types, table);
  return {
    type: new GraphQLNonNull(
      types.named(`_Change_${table.typeName}`, (name) => new GraphQLObjectType({ name, fields })),
    ),
    description: `Each ${table.name} that a block saves or deletes, in order of block and id.`,
    args: { ...args, after: { type: GraphQLString, description: "Resumes after an event's cursor." } },
  };
}
