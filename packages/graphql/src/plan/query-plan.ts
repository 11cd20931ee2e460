import type { Progress } from "@forc-index/registry";
import type { Table } from "@forc-index/schema";
import { readScalarInput, selectDigest } from "@forc-index/tables";
import { executeSync, Kind } from "graphql";
import type { RootExtensions, ServedIndexer } from "../schema/build-schema.ts";
import { planConnection, planEntity } from "./connection.ts";
import {
  addCost,
  addStatement,
  fillRelations,
  type Planning,
  type Read,
  type ReadReply,
  readArguments,
  readObject,
} from "./planning.ts";
import type { Operation, Selected } from "./selection.ts";
import { checkBlocks, requireBlock, rootSource, type Source } from "./source.ts";

/** What one field of introspection is taken to cost, since it is repeated for many types. */
const INTROSPECTION_COST = 1000;

function planDigest(field: Selected, { deploymentId, model }: ServedIndexer, planning: Planning): Read {
  const { block } = readArguments<{ block: number }>(field, planning);
  requireBlock(deploymentId, block, planning);
  addStatement(planning);
  // Over half of what a query may cost, so that it can hold only one.
  addCost(planning, planning.limits.maxCost / 2);
  return async (snapshot) => (await snapshot.digest(selectDigest(deploymentId, model, block)))[0]?.[0];
}

function planMeta(meta: Selected, indexer: ServedIndexer, planning: Planning): Read {
  const { deploymentId } = indexer;
  const { waitForHeight } = readArguments<{ waitForHeight?: number }>(meta, planning);
  if (waitForHeight !== undefined) {
    planning.heights.set(deploymentId, Math.max(waitForHeight, planning.heights.get(deploymentId) ?? 0));
  }
  addStatement(planning);
  let progress: Progress;
  const read = readObject(meta.children, (field) => {
    if (field.name === "digest") return planDigest(field, indexer, planning);
    return field.name === "deployment" ? () => String(deploymentId) : () => progress[field.name as keyof Progress];
  });
  return async (snapshot, key) => {
    progress = await snapshot.progress(deploymentId);
    return read(snapshot, key);
  };
}

function planTable(field: Selected, { deploymentId, model }: ServedIndexer, table: Table, planning: Planning): Read {
  const sourceAt = (block?: number): Source => {
    const asOf = block === undefined ? undefined : requireBlock(deploymentId, block, planning);
    return rootSource({ deploymentId, table, asOf }, model, planning);
  };
  if (field.name === table.name) return planConnection(field, sourceAt, planning);
  const { id, block } = readArguments<{ id: string; block?: number }>(field, planning);
  return planEntity(field, sourceAt(block), { op: "eq", path: ["id"], value: readScalarInput("ID", id) }, planning);
}

function planIntrospection(field: Selected, { schema, definition, fragments }: Operation, planning: Planning): Read {
  addCost(planning, field.size * (field.name === "__schema" ? INTROSPECTION_COST : INTROSPECTION_COST / 10));
  const selectionSet = { kind: Kind.SELECTION_SET, selections: field.nodes } as const;
  const definitions = [{ ...definition, selectionSet }, ...fragments.values()];
  return () => {
    const document = { kind: Kind.DOCUMENT, definitions } as const;
    const { data, errors } = executeSync({ schema, document, variableValues: planning.variables });
    if (errors?.[0]) throw errors[0];
    return data?.[field.key];
  };
}

/**
 * Works out every statement of a query before any runs, so that a bad argument or too high a cost is refused whole.
 * There are no resolvers: rows go from the driver to the reply through projectors made for the selection.
 */
export function planQuery(fields: readonly Selected[], operation: Operation, planning: Planning): ReadReply {
  const planRoot = (field: Selected): Read => {
    if (field.name.startsWith("__")) return planIntrospection(field, operation, planning);
    const { indexer, table } = field.definition.extensions as RootExtensions;
    if (!indexer) return readObject(field.children, planRoot);
    return table ? planTable(field, indexer, table, planning) : planMeta(field, indexer, planning);
  };
  const read = readObject(fields, planRoot);
  return async (snapshot) => {
    await checkBlocks(snapshot, planning);
    const data = await read(snapshot, 0);
    await fillRelations(snapshot, planning);
    return data;
  };
}
