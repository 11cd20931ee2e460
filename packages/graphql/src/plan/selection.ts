import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLSchema,
  GraphQLSkipDirective,
  getDirectiveValues,
  getNamedType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

export type Variables = Readonly<Record<string, unknown>>;

/** A field that the reply will hold, with fragments and directives worked out. */
export interface Selected {
  /** Its alias, or else its name. */
  readonly key: string;
  readonly name: string;
  readonly parentType: GraphQLObjectType;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
  readonly children: readonly Selected[];
  /** How many fields it stands for, itself included. */
  readonly size: number;
}

export interface Operation {
  readonly schema: GraphQLSchema;
  readonly definition: OperationDefinitionNode;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
}

function findField(type: GraphQLObjectType, name: string): GraphQLField<unknown, unknown> {
  const meta = [TypeNameMetaFieldDef, SchemaMetaFieldDef, TypeMetaFieldDef].find((field) => field.name === name);
  return meta ?? (type.getFields()[name] as GraphQLField<unknown, unknown>);
}

function isIncluded(node: SelectionNode, variables: Variables): boolean {
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variables)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false
  );
}

/** The operation must be valid. Every type is an object type, so every fragment that is valid applies. */
export function selectFields(operation: Operation, variables: Variables, limits: QueryLimits): Selected[] {
  const { schema, definition, fragments } = operation;
  let visited = 0;

  function group(sets: readonly SelectionSetNode[]): Map<string, FieldNode[]> {
    const groups = new Map<string, FieldNode[]>();
    const spread = new Set<string>();
    const visit = (node: SelectionNode): void => {
      if (++visited > limits.maxFields) {
        const message = `With its fragments written out, the query has more than ${limits.maxFields} fields.`;
        throw queryError("LIMIT_EXCEEDED", `${message} Split it up.`);
      }
      if (!isIncluded(node, variables)) return;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        groups.set(key, [...(groups.get(key) ?? []), node]);
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        node.selectionSet.selections.forEach(visit);
      } else if (!spread.has(node.name.value)) {
        spread.add(node.name.value);
        fragments.get(node.name.value)?.selectionSet.selections.forEach(visit);
      }
    };
    for (const set of sets) set.selections.forEach(visit);
    return groups;
  }

  function select(parentType: GraphQLObjectType, sets: readonly SelectionSetNode[], depth: number): Selected[] {
    // graphql's own rule bounds introspection, whose chains of `ofType` are long and cost nothing.
    if (depth > limits.maxDepth && !parentType.name.startsWith("__")) {
      throw queryError("LIMIT_EXCEEDED", `The query is more than ${limits.maxDepth} fields deep.`);
    }
    return [...group(sets)].map(([key, nodes]) => {
      const field = findField(parentType, (nodes[0] as FieldNode).name.value);
      const type = getNamedType(field.type);
      const inner = nodes.flatMap((node) => node.selectionSet ?? []);
      const children = isObjectType(type) ? select(type, inner, depth + 1) : [];
      const size = children.reduce((sum, child) => sum + child.size, 1);
      return { key, name: field.name, parentType, definition: field, nodes, children, size };
    });
  }

  const root = schema.getRootType(definition.operation);
  if (!root) throw queryError("GRAPHQL_VALIDATION_FAILED", "This API is read-only: it has no mutations.");
  return select(root, [definition.selectionSet], 1);
}
