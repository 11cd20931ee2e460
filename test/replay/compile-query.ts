import { type FieldNode, type FragmentDefinitionNode, Kind, parse, type SelectionNode, type ValueNode } from "graphql";
import { TYPES, UNIONS } from "./node-schema.ts";
import type { BlockJson } from "./recording.ts";

/** Answered with status 200 and an `errors` array. */
export class Refusal extends Error {}

export interface RootField {
  readonly name: string;
  readonly key: string;
  readonly arguments: readonly (readonly [string, ValueNode])[];
  /** For a connection, the cost of each item. */
  readonly cost: number;
  readonly depth: number;
  readonly readsTransactions: boolean;
  /** Picks the selected fields of its value. A transaction needs its block. */
  readonly project: (value: unknown, block?: BlockJson) => unknown;
}

interface Compiled {
  readonly code: string;
  readonly cost: number;
  readonly depth: number;
}

const BINDINGS: Record<string, string> = { Block: "const block = $;", Transaction: "const tx = $;" };

/** Turns a query into plain JavaScript, since a GraphQL executor would be the slowest part of every benchmark. */
export function compileQuery(query: string): RootField[] {
  const { definitions } = parse(query);
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const each of definitions) if (each.kind === Kind.FRAGMENT_DEFINITION) fragments.set(each.name.value, each);
  let readsTransactions = false;

  function fieldsOf(selections: readonly SelectionNode[], type: string): FieldNode[] {
    return selections.flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return [selection];
      const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value);
      if (!fragment) throw new Refusal("Unknown fragment.");
      const condition = fragment.typeCondition?.name.value ?? type;
      const applies = condition === type || UNIONS[condition]?.includes(type);
      return applies ? fieldsOf(fragment.selectionSet.selections, type) : [];
    });
  }

  function compileField(field: FieldNode, parent: string, path: readonly string[]): Compiled & { read: string } {
    const name = field.name.value;
    if (name === "__typename") return { read: `"${parent}"`, code: "", cost: 0, depth: 0 };
    const spec = Object.hasOwn(TYPES[parent] ?? {}, name) ? TYPES[parent]?.[name] : undefined;
    if (!spec) throw new Refusal(`Unknown field "${name}" on type "${parent}".`);
    const read = `($.${name} ?? ${spec.fallback ?? "null"})`;
    if (!spec.type) return { read, code: "", cost: spec.cost ?? 1, depth: 1 };
    if (path.includes(spec.type)) throw new Refusal(`Recursion detected for field \`${name}\``);
    if (!field.selectionSet)
      throw new Refusal(`Field "${name}" of type "${spec.type}" must have a selection of subfields`);
    if (name === "transactions") readsTransactions = true;
    const child = compileType(field.selectionSet.selections, spec.type, [...path, spec.type]);
    const code = spec.list ? `((list) => list && list.map(${child.code}))` : child.code;
    return { read, code, cost: (spec.cost ?? 1) + child.cost, depth: child.depth + 1 };
  }

  function compileType(selections: readonly SelectionNode[], type: string, path: readonly string[]): Compiled {
    let [cost, depth] = [0, 0];
    const literal = (member: string): string => {
      const entries = fieldsOf(selections, member).map((field) => {
        const compiled = compileField(field, member, path);
        cost += compiled.cost;
        depth = Math.max(depth, compiled.depth);
        return `${(field.alias ?? field.name).value}: ${compiled.code}(${compiled.read})`;
      });
      return `{ ${entries.join(", ")} }`;
    };
    const cases = UNIONS[type]?.map((member) => `if ($.__typename === "${member}") return ${literal(member)};`);
    const body = cases ? `${cases.join("")} return { __typename: $.__typename };` : `return ${literal(type)};`;
    return { code: `(($) => { if ($ == null) return null; ${BINDINGS[type] ?? ""} ${body} })`, cost, depth };
  }

  const operation = definitions.find((each) => each.kind === Kind.OPERATION_DEFINITION);
  return fieldsOf(operation?.selectionSet.selections ?? [], "Query").map((field) => {
    readsTransactions = false;
    const { code, cost, depth } = compileField(field, "Query", []);
    return {
      name: field.name.value,
      key: (field.alias ?? field.name).value,
      arguments: (field.arguments ?? []).map(({ name, value }) => [name.value, value] as const),
      cost,
      depth,
      readsTransactions,
      project: new Function("value", "block", `return ${code}(value);`) as RootField["project"],
    };
  });
}
