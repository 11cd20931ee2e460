import { UserError } from "@forc-index/errors";
import { type DocumentNode, getOperationAST, Kind, type SelectionSetNode, type ValueNode } from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";
import type { RequestParameters } from "../serve/documents.ts";

/** A field of a query that no schema has checked, with its fragments and variables written out. */
export interface AskedField {
  readonly key: string;
  readonly name: string;
  readonly arguments: ReadonlyMap<string, unknown>;
  readonly children: readonly AskedField[];
}

/** The root fields, or none if the document has no query to run. */
export function readDocument(
  document: DocumentNode,
  { operationName, variables }: RequestParameters,
  limits: QueryLimits,
): AskedField[] {
  const operation = getOperationAST(document, operationName || undefined);
  if (operation?.operation !== "query") return [];
  const fragments = new Map(
    document.definitions.flatMap((node) => (node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node]] : [])),
  );
  let [fields, argumentSize] = [0, 0];

  function readValue(node: ValueNode): unknown {
    if (node.kind === Kind.LIST) return node.values.map(readValue);
    if (node.kind === Kind.OBJECT)
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, readValue(value)]));
    if (node.kind === Kind.FLOAT) return node.value;
    // One that a double would round keeps its digits.
    if (node.kind === Kind.INT) return Number.isSafeInteger(Number(node.value)) ? Number(node.value) : node.value;
    if (node.kind !== Kind.VARIABLE) return node.kind === Kind.NULL ? null : node.value;
    const name = node.name.value;
    if (variables && Object.hasOwn(variables, name)) return variables[name];
    const fallback = operation?.variableDefinitions?.find(({ variable }) => variable.name.value === name)?.defaultValue;
    if (fallback) return readValue(fallback);
    throw new UserError(`The variable $${name} has no value.`);
  }

  function readArgument(node: ValueNode): unknown {
    const value = readValue(node);
    argumentSize += JSON.stringify(value).length;
    if (argumentSize <= limits.maxBodyBytes) return value;
    throw queryError("LIMIT_EXCEEDED", `Written out, the arguments are larger than ${limits.maxBodyBytes} bytes.`);
  }

  function readSet(set: SelectionSetNode | undefined, depth: number): AskedField[] {
    return (set?.selections ?? []).flatMap((node) => {
      if (++fields > limits.maxFields || depth > limits.maxDepth)
        throw queryError(
          "LIMIT_EXCEEDED",
          `The query has over ${limits.maxFields} fields or ${limits.maxDepth} levels.`,
        );
      if (node.directives?.length) throw new UserError("The original Fuel indexer's queries take no directives.");
      if (node.kind === Kind.INLINE_FRAGMENT) return readSet(node.selectionSet, depth + 1);
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        const fragment = fragments.get(node.name.value);
        if (!fragment) throw new UserError(`There is no fragment "${node.name.value}".`);
        return readSet(fragment.selectionSet, depth + 1);
      }
      const given = new Map(node.arguments?.map(({ name, value }) => [name.value, readArgument(value)]));
      const children = readSet(node.selectionSet, depth + 1);
      return { key: (node.alias ?? node.name).value, name: node.name.value, arguments: given, children };
    });
  }
  return readSet(operation.selectionSet, 1);
}
