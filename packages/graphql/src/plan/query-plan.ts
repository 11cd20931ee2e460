import type { Progress } from "@forc-index/registry";
import type { Table } from "@forc-index/schema";
import { readScalarInput, selectDigest } from "@forc-index/tables";
import type { RootExtensions, ServedIndexer } from "../schema/build-schema.ts";
import { planConnection, planEntity } from "./connection.ts";
import { plansOf } from "./field-plans.ts";
import { planIntrospection } from "./introspection.ts";
import { checkBlocks, requireBlock, requireHistory } from "./past-blocks.ts";
import {
  addCost,
  addStatement,
  fillRelations,
  type Planning,
  type Read,
  type ReadReply,
  readArguments,
} from "./planning.ts";
import { readObject } from "./reply.ts";
import type { Operation, Selected } from "./selection.ts";
import type { Source } from "./source.ts";
import { rootSource } from "./table-sources.ts";

function planDigest(field: Selected, { deploymentId, model }: ServedIndexer, planning: Planning): Read {
  const { block } = readArguments<{ block: number }>(field, planning);
  requireBlock(deploymentId, block, planning);
  for (const table of model.tables) requireHistory(deploymentId, table, block, planning);
  addStatement(planning);
  // Over half of what a query may cost, so that it can hold only one.
  addCost(planning, planning.limits.maxCost / 2);
  planning.reads.digest(deploymentId);
  return async (snapshot) => (await snapshot.digest(selectDigest(deploymentId, model, block)))[0]?.[0];
}

function planMeta(meta: Selected, indexer: ServedIndexer, planning: Planning): Read {
  const { deploymentId } = indexer;
  const { waitForHeight } = readArguments<{ waitForHeight?: number }>(meta, planning);
  if (waitForHeight !== undefined) {
    planning.heights.set(deploymentId, Math.max(waitForHeight, planning.heights.get(deploymentId) ?? 0));
  }
  addStatement(planning);
  planning.reads.progress(deploymentId);
  let progress: Progress;
  const read = readObject(meta.children, planning.replySize, (field): Read => {
    if (field.name === "digest") return planDigest(field, indexer, planning);
    if (field.name === "problem" && !planning.isMember) return () => progress.plainProblem;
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

/**
 * Works out every statement of a query before any runs, so that a bad argument or too high a cost is refused whole.
 * There are no resolvers: rows go from the driver to the reply through projectors made for the selection.
 */
export function planQuery(fields: readonly Selected[], operation: Operation, planning: Planning): ReadReply {
  const planRoot = (field: Selected): Read => {
    if (field.name.startsWith("__")) return planIntrospection(field, operation.schema, planning);
    const own = plansOf(field).planRoot;
    if (own) return own(field, planning);
    const { indexer, table } = field.definition.extensions as RootExtensions;
    if (!indexer) return readObject(field.children, planning.replySize, planRoot);
    return table ? planTable(field, indexer, table, planning) : planMeta(field, indexer, planning);
  };
  const read = readObject(fields, planning.replySize, planRoot);
  return async (snapshot) => {
    await checkBlocks(snapshot, planning);
    const data = await read(snapshot, 0);
    await fillRelations(snapshot, planning);
    return data;
  };
}
