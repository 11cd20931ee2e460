import {
  type FieldNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  isLeafType,
} from "graphql";
import { addCost, type Planning, type Read } from "./planning.ts";
import { type Projector, projectList, projectObject } from "./reply.ts";
import type { Selected } from "./selection.ts";

/** What one field of introspection is taken to cost, since it is repeated for many types. */
const INTROSPECTION_COST = 1000;

/** Calls graphql's own resolvers, but not through its executor, which would make the whole reply uncounted. */
export function planIntrospection(root: Selected, schema: GraphQLSchema, planning: Planning): Read {
  addCost(planning, root.size * (root.name === "__schema" ? INTROSPECTION_COST : INTROSPECTION_COST / 10));
  const { replySize, variables } = planning;
  const info = { schema } as GraphQLResolveInfo;

  function projectField({ definition, nodes, children }: Selected): Projector<unknown> {
    const args = getArgumentValues(definition, nodes[0] as FieldNode, variables);
    const type = getNamedType(definition.type);
    const project: Projector<unknown> = isLeafType(type)
      ? (value) => type.serialize(value)
      : projectObject(children, replySize, projectField);
    return (parent) => {
      const value = definition.resolve?.(parent, args, undefined, info) ?? null;
      if (value === null) return null;
      return Array.isArray(value) ? projectList(value, replySize, project) : project(value);
    };
  }
  const project = projectField(root);
  return () => project(undefined);
}
