import { UserError } from "@forc-index/errors";
import type { Cells, Progress, Statement } from "@forc-index/store";
import { type FieldNode, getArgumentValues, Kind, type ValueNode } from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";
import type { Selected, Variables } from "./selection.ts";

/** One view of the database, from which a whole reply is read. */
export interface Snapshot {
  rows(statement: Statement): Promise<readonly Cells[]>;
  progress(deploymentId: number): Promise<Progress>;
}

/** A planned field: it gives that field's part of the reply. */
export type Read = (snapshot: Snapshot) => unknown;

/** What the planners of one request share. They add up what it will take before any of it runs. */
export interface Planning {
  readonly variables: Variables;
  readonly limits: QueryLimits;
  /** The most statements that it can run. One alone needs no transaction. */
  statements: number;
  /** The most values that its reply can hold, those inside lists aside. */
  values: number;
  /** Counted while the reply is made, for the values whose size only the data knows. */
  replyBytes: number;
  /** By deployment, the block that must be indexed first. */
  readonly heights: Map<number, number>;
}

export function startPlanning(variables: Variables, limits: QueryLimits): Planning {
  return { variables, limits, statements: 0, values: 0, replyBytes: 0, heights: new Map() };
}

export function countReplyBytes(planning: Planning, bytes: number): void {
  planning.replyBytes += bytes;
  if (planning.replyBytes <= planning.limits.maxReplyBytes) return;
  const message = `The reply would be larger than ${planning.limits.maxReplyBytes} bytes.`;
  throw queryError("LIMIT_EXCEEDED", `${message} Ask for fewer rows or fields.`);
}

/** GraphQL drops an input field whose variable has no value, which would silently let more rows through. */
function refuseMissingVariables(node: ValueNode, variables: Variables): void {
  const parts =
    node.kind === Kind.OBJECT ? node.fields.map((field) => field.value) : "values" in node ? node.values : [];
  for (const part of parts) {
    if (part.kind === Kind.VARIABLE && !Object.hasOwn(variables, part.name.value)) {
      const hint = "Give it one, or pass the whole argument as a variable and leave that test out.";
      throw new UserError(`The variable $${part.name.value} has no value.`, hint);
    }
    refuseMissingVariables(part, variables);
  }
}

/** An argument that is null counts as left out. `T` is what the schema promises. */
export function readArguments<T>({ definition, nodes }: Selected, { variables }: Planning): T {
  const node = nodes[0] as FieldNode;
  for (const argument of node.arguments ?? []) refuseMissingVariables(argument.value, variables);
  const values = getArgumentValues(definition, node, variables);
  for (const name in values) values[name] ??= undefined;
  return values as T;
}

export function checkCount(name: string, value: number | undefined, most: number, hint: string): void {
  if (value === undefined) return;
  if (value < 0) throw new UserError(`"${name}" cannot be negative.`);
  if (value > most) throw queryError("LIMIT_EXCEEDED", `"${name}" is ${value}, and can be at most ${most}. ${hint}`);
}

// With no Object.prototype behind it, `__proto__` is an alias like any other.
const BARE = Object.create(null);

export type Projector<T> = (source: T) => unknown;

/** Makes an object of the reply, with a key for each selected field. */
export function projectObject<T>(
  fields: readonly Selected[],
  project: (field: Selected) => Projector<T>,
): (source: T) => Record<string, unknown> {
  const parts = fields.map((field) => ({
    key: field.key,
    read: field.name === "__typename" ? (): string => field.parentType.name : project(field),
  }));
  return (source) => {
    const object = Object.create(BARE);
    for (const { key, read } of parts) object[key] = read(source);
    return object;
  };
}

/** Like `projectObject`, for fields that read the database. They do so one after another. */
export function readObject(fields: readonly Selected[], plan: (field: Selected) => Read): Read {
  const reads = new Map(fields.filter(({ name }) => name !== "__typename").map((field) => [field, plan(field)]));
  const project = projectObject<Map<Selected, unknown>>(fields, (field) => (values) => values.get(field));
  return async (snapshot) => {
    const values = new Map<Selected, unknown>();
    for (const [field, read] of reads) values.set(field, await read(snapshot));
    return project(values);
  };
}
