import type { Condition } from "@forc-index/tables";
import { planGroups, planTotals } from "./aggregates.ts";
import { type FilterInput, readWhere } from "./filter.ts";
import { type PageArguments, planPage } from "./page.ts";
import { addCost, type Planning, type Read, readArguments } from "./planning.ts";
import { readObject } from "./reply.ts";
import { gatherColumns, projectRow } from "./row-projector.ts";
import type { Selected } from "./selection.ts";
import type { Source } from "./source.ts";

/** `sourceAt` is given the `block` argument. */
export function planConnection(connection: Selected, sourceAt: (block?: number) => Source, planning: Planning): Read {
  const { cost } = planning;
  const args = readArguments<PageArguments & { where?: FilterInput; block?: number }>(connection, planning);
  const argumentCost = planning.cost - cost;
  const reached = sourceAt(args.block);
  let statements = 0;
  const source: Source = {
    ...reached,
    prepare(query) {
      // Each statement has the filter in it again.
      if (statements++ > 0) addCost(planning, argumentCost);
      return reached.prepare(query);
    },
  };
  const where = readWhere(source, args.where, planning.limits.maxConditions);
  const isUnwarned =
    (args.first ?? args.last) === undefined && !connection.children.some(({ name }) => name === "pageInfo");
  const page = planPage(source, where, args, planning, () => isUnwarned && planning.cutPages.add(connection.key));
  const totals = planTotals(source, where, planning);
  return readObject(connection.children, planning.replySize, (field) => {
    if (field.name === "groups") return planGroups(field, source, where, planning);
    return field.name === "totalCount" || field.name === "aggregate" ? totals(field) : page(field);
  });
}

/** For a field that gives one entity, or null. */
export function planEntity(field: Selected, source: Source, where: Condition | undefined, planning: Planning): Read {
  addCost(planning, field.size);
  const { columns, use } = gatherColumns();
  const project = projectRow(field, source, use, planning.replySize);
  const fetch = source.prepare({ columns, where, limit: 1 });
  return async (snapshot, key) => {
    const [row] = await fetch(snapshot, key);
    return row ? project(row) : null;
  };
}
