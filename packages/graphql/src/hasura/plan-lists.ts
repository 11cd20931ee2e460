import { UserError } from "@forc-index/errors";
import type { Column } from "@forc-index/schema";
import {
  type Cells,
  type ColumnAggregate,
  type Condition,
  type FieldPath,
  familyOf,
  type Measure,
  type RowQuery,
  requireColumn,
} from "@forc-index/tables";
import { useMeasure } from "../plan/aggregates.ts";
import { planEntity } from "../plan/connection.ts";
import { plansOf } from "../plan/field-plans.ts";
import type { FilterInput } from "../plan/filter.ts";
import { addCost, checkCount, type Planning, type Read, readArguments } from "../plan/planning.ts";
import { type Projector, projectObject, projectRows, readObject } from "../plan/reply.ts";
import { gatherColumns, projectRow } from "../plan/row-projector.ts";
import type { Selected } from "../plan/selection.ts";
import type { Source } from "../plan/source.ts";
import { queryError } from "../query-error.ts";
import { readBoolExp } from "./bool-exp.ts";
import { type OrderByInput, readHasuraOrder } from "./order-by.ts";
import { readOperand } from "./scalars.ts";

interface ListArguments {
  readonly where?: FilterInput;
  readonly order_by?: readonly OrderByInput[];
  readonly limit?: number;
  readonly offset?: number;
  readonly distinct_on?: readonly FieldPath[];
}

/** Which rows a field's arguments choose. */
type Choice = Omit<RowQuery, "columns" | "limit"> & { readonly limit?: number };

function readChoice(field: Selected, source: Source, planning: Planning): Choice {
  const {
    where,
    order_by = [],
    limit,
    offset,
    distinct_on = [],
  } = readArguments<ListArguments>(field, planning, "drop unset");
  checkCount("limit", limit, Infinity, "");
  checkCount("offset", offset, planning.limits.maxOffset, 'Page with a test in "where", which is also faster.');
  const distinctOn = [...new Set(distinct_on)];
  const order = readHasuraOrder(source, order_by, distinctOn);
  return { where: readBoolExp(source, where, planning.limits.maxConditions), order, limit, offset, distinctOn };
}

/** With no limit a list is whole, so it costs what it turns out to hold, and fails sooner than end short. */
function planRows(field: Selected, source: Source, choice: Choice, planning: Planning): Read {
  const { replySize, limits } = planning;
  const most = Math.floor(limits.maxCost / field.size);
  const { columns, use } = gatherColumns();
  const project = projectRow(field, source, use, replySize);
  const fetch = source.prepare({ ...choice, columns, limit: Math.min(choice.limit ?? Infinity, most + 1) });
  addCost(planning, 1);
  return async (snapshot, key) => {
    const rows = await fetch(snapshot, key);
    if (rows.length > most) {
      const problem = `${field.key} has more than ${most} rows, which is the limit for this many fields.`;
      throw queryError("LIMIT_EXCEEDED", `${problem} Narrow "where", or page with "limit" and "offset".`);
    }
    addCost(planning, rows.length * field.size);
    return projectRows(rows, replySize, project);
  };
}

export function planList(field: Selected, source: Source, planning: Planning): Read {
  return planRows(field, source, readChoice(field, source, planning), planning);
}

export function planByKey(field: Selected, source: Source, planning: Planning): Read {
  const { name, shape } = source.table.columns[0] as Column;
  const given = readArguments<Record<string, unknown>>(field, planning)[name];
  const where: Condition = {
    op: "eq",
    path: [name],
    value: shape.kind === "scalar" ? readOperand(shape, given) : null,
  };
  return planEntity(field, source, where, planning);
}

function projectCount(field: Selected, { table }: Source, measures: Measure[], planning: Planning): Projector<Cells> {
  const { columns = [], distinct } = readArguments<{ columns?: readonly FieldPath[]; distinct?: boolean }>(
    field,
    planning,
    "drop unset",
  );
  const [path, ...others] = columns;
  if (others.length > 0)
    throw new UserError('"count" takes one column.', 'To count combinations, give them as "distinct_on".');
  return useMeasure(
    measures,
    path ? { kind: distinct ? "distinct" : "present", column: requireColumn(table, path) } : { kind: "count" },
  );
}

function projectFigure(
  field: Selected,
  kind: ColumnAggregate,
  { table }: Source,
  measures: Measure[],
): Projector<Cells> {
  const column = requireColumn(table, [field.name]);
  const [read, count] = [useMeasure(measures, { kind, column }), useMeasure(measures, { kind: "present", column })];
  const isNumber = ["number", "float"].includes(familyOf(column.shape));
  const { format = (value) => value } = plansOf(field);
  // SQL's sum of no values is null.
  return (cells) => (count(cells) === 0 ? null : isNumber ? Number(read(cells)) : format(read(cells)));
}

export function planAggregate(field: Selected, source: Source, planning: Planning): Read {
  const { replySize } = planning;
  const choice = readChoice(field, source, planning);
  const isCut = choice.limit !== undefined || Boolean(choice.offset) || Boolean(choice.distinctOn?.length);
  return readObject(field.children, replySize, (part): Read => {
    if (part.name === "nodes") return planRows(part, source, choice, planning);
    addCost(planning, part.size);
    const measures: Measure[] = [{ kind: "count" }];
    const project = projectObject<Cells>(part.children, replySize, (figure) =>
      figure.name === "count"
        ? projectCount(figure, source, measures, planning)
        : projectObject(figure.children, replySize, (each) =>
            projectFigure(each, figure.name as ColumnAggregate, source, measures),
          ),
    );
    const { where, ...cut } = choice;
    const fetch = source.prepare({ where, measures, among: isCut ? cut : undefined });
    return async (snapshot, key) => project((await fetch(snapshot, key))[0] as Cells);
  });
}
