import type { Progress, TableSource } from "@forc-index/store";
import { executeSync, Kind } from "graphql";
import type { RootExtensions } from "../schema/build-schema.ts";
import { planGroups, planTotals } from "./aggregates.ts";
import { type FilterInput, readWhere } from "./filter.ts";
import { type PageArguments, planPage } from "./page.ts";
import {
  addCost,
  addStatement,
  type Planning,
  projectObject,
  type Read,
  readArguments,
  readObject,
} from "./planning.ts";
import type { Operation, Selected } from "./selection.ts";

/** What one field of introspection is taken to cost, since it is repeated for many types. */
const INTROSPECTION_COST = 1000;

function planConnection(connection: Selected, source: TableSource, planning: Planning): Read {
  const { cost, statements } = planning;
  const args = readArguments<PageArguments & { where?: FilterInput }>(connection, planning);
  const argumentCost = planning.cost - cost;
  const where = readWhere(source.table, args.where, planning.limits.maxConditions);
  const page = planPage(source, where, args, planning);
  const totals = planTotals(source, where, planning);
  const read = readObject(connection.children, (field) => {
    if (field.name === "groups") return planGroups(field, source, where, planning);
    return field.name === "totalCount" || field.name === "aggregate" ? totals(field) : page(field);
  });
  // Each statement has the filter in it again.
  addCost(planning, argumentCost * Math.max(planning.statements - statements - 1, 0));
  return read;
}

function planMeta(meta: Selected, deploymentId: number, planning: Planning): Read {
  const { waitForHeight } = readArguments<{ waitForHeight?: number }>(meta, planning);
  if (waitForHeight !== undefined) {
    planning.heights.set(deploymentId, Math.max(waitForHeight, planning.heights.get(deploymentId) ?? 0));
  }
  addStatement(planning);
  const project = projectObject<Progress>(meta.children, ({ name }) =>
    name === "deployment" ? () => String(deploymentId) : (progress) => progress[name as keyof Progress],
  );
  return async (snapshot) => project(await snapshot.progress(deploymentId));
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
export function planQuery(fields: readonly Selected[], operation: Operation, planning: Planning): Read {
  const planRoot = (field: Selected): Read => {
    if (field.name.startsWith("__")) return planIntrospection(field, operation, planning);
    const { indexer, table } = field.definition.extensions as RootExtensions;
    if (!indexer) return readObject(field.children, planRoot);
    const { deploymentId } = indexer;
    return table ? planConnection(field, { deploymentId, table }, planning) : planMeta(field, deploymentId, planning);
  };
  return readObject(fields, planRoot);
}
