import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Progress } from "@forc-index/registry";
import type { Table } from "@forc-index/schema";
import type { Cells, RelatedQuery, Statement } from "@forc-index/tables";
import { type FieldNode, getArgumentValues, Kind, type ValueNode } from "graphql";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";
import { ReadSet } from "./read-set.ts";
import { ReplySize } from "./reply.ts";
import type { Selected, Variables } from "./selection.ts";

/** One view of the database, from which a whole reply is read. */
export interface Snapshot {
  rows(statement: Statement): Promise<readonly Cells[]>;
  progress(deploymentId: number): Promise<Progress>;
  /** Like `rows`, within the namespace's budget for digests. */
  digest(statement: Statement): Promise<readonly Cells[]>;
}

/** A planned field: it gives that field's part of the reply. In a relation, `key` is the number of the row's key. */
export type Read = (snapshot: Snapshot, key: number) => unknown;

export type ReadReply = (snapshot: Snapshot) => Promise<unknown>;

/** What all the relations at one distance from the root ask for. */
export interface Level {
  readonly queries: RelatedQuery[];
  loading?: Promise<Cells[][][]>;
}

/** What the planners of one request share. They add up what it will take before any of it runs. */
export interface Planning {
  readonly variables: Variables;
  readonly limits: QueryLimits;
  /** The most statements that it can run. One alone needs no transaction. */
  statements: number;
  cost: number;
  readonly replySize: ReplySize;
  /** By deployment, the block that must be indexed first. */
  readonly heights: Map<number, number>;
  /** By deployment, the highest block that the state is wanted as of, and the reads of history that may be gone. */
  readonly blocks: Map<number, { highest: number; hasIndexes: boolean; reads: { table: Table; block: number }[] }>;
  readonly reads: ReadSet;
  /** The fields whose page ended at the default size, though the query did not ask whether there is more. */
  readonly cutPages: Set<string>;
  /** Whether the reply may give the detail of a problem. */
  isMember?: boolean;
  /** For a stream: the keys of the last row that was sent. Reading the reply moves it on, if there are rows. */
  streamPosition?: readonly Value[];
  readonly levels: Level[];
  /** Each fills one relation of a row that is in the reply already. */
  readonly unfilled: ((snapshot: Snapshot) => Promise<void>)[];
}

export function startPlanning(
  variables: Variables,
  limits: QueryLimits,
  requireMemory?: (bytes: number) => void,
): Planning {
  return {
    variables,
    limits,
    statements: 0,
    cost: 0,
    replySize: new ReplySize(limits.maxReplyBytes, requireMemory),
    heights: new Map(),
    blocks: new Map(),
    reads: new ReadSet(),
    cutPages: new Set(),
    levels: [],
    unfilled: [],
  };
}

export async function fillRelations(snapshot: Snapshot, { unfilled }: Planning): Promise<void> {
  // Filling one level adds the next to the end.
  for (const fill of unfilled) await fill(snapshot);
}

export const STATEMENT_COST = 2500;
const CHARACTERS_PER_COST = 10;

/** Refuses the query as soon as it costs too much, since planning it is work too. */
export function addCost(planning: Planning, cost: number): void {
  planning.cost += cost;
  if (planning.cost <= planning.limits.maxCost) return;
  const message = `The query costs more than the limit of ${planning.limits.maxCost}.`;
  throw queryError(
    "LIMIT_EXCEEDED",
    `${message} Ask for fewer rows, fields or tables at once, and give relations a small "first".`,
  );
}

export function addStatement(planning: Planning): void {
  planning.statements++;
  addCost(planning, STATEMENT_COST);
}

/** What becomes of an input field whose variable has no value. */
type Unset = "refuse unset" | "drop unset";

function checkValue(node: ValueNode, planning: Planning, unset: Unset, isNested: boolean): void {
  if (node.kind === Kind.OBJECT) for (const field of node.fields) checkValue(field.value, planning, unset, true);
  if (node.kind === Kind.LIST) for (const item of node.values) checkValue(item, planning, unset, true);
  const value = node.kind === Kind.VARIABLE ? planning.variables[node.name.value] : "value" in node ? node.value : null;
  // GraphQL drops an input field whose variable has no value, which would silently let more rows through.
  if (node.kind === Kind.VARIABLE && value === undefined && isNested && unset === "refuse unset") {
    const hint = "Give it one, or pass the whole argument as a variable and leave that test out.";
    throw new UserError(`The variable $${node.name.value} has no value.`, hint);
  }
  // One large variable or fragment can be used many times.
  addCost(planning, Math.ceil(JSON.stringify(value ?? null).length / CHARACTERS_PER_COST));
}

/** An argument that is null counts as left out. `T` is what the schema promises. */
export function readArguments<T>(
  { definition, nodes }: Selected,
  planning: Planning,
  unset: Unset = "refuse unset",
): T {
  const node = nodes[0] as FieldNode;
  for (const argument of node.arguments ?? []) checkValue(argument.value, planning, unset, false);
  const values = getArgumentValues(definition, node, planning.variables);
  for (const name in values) values[name] ??= undefined;
  return values as T;
}

export function checkCount(name: string, value: number | undefined, most: number, hint: string): void {
  if (value === undefined) return;
  if (value < 0) throw new UserError(`"${name}" cannot be negative.`);
  if (value > most) throw queryError("LIMIT_EXCEEDED", `"${name}" is ${value}, and can be at most ${most}. ${hint}`);
}
