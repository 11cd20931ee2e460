import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Column, Table } from "@forc-index/schema";
import {
  type Cells,
  type ColumnAggregate,
  type Condition,
  createCellReader,
  type FieldPath,
  familyOf,
  type Interval,
  lookUpColumn,
  type Measure,
  requireColumn,
  shapeOfMeasure,
} from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import { type OrderInput, readOrderBy } from "./order-by.ts";
import { addCost, checkCount, type Planning, type Read, readArguments } from "./planning.ts";
import { type Projector, projectObject, projectRows } from "./reply.ts";
import { projectRow } from "./row-projector.ts";
import type { Selected } from "./selection.ts";
import type { Fetch, Source } from "./source.ts";

interface GroupArguments {
  readonly by?: readonly FieldPath[];
  readonly interval?: Interval;
  readonly orderBy?: readonly OrderInput[];
  readonly first?: number;
  readonly offset?: number;
}

/** Gives a measure's place among a statement's, adding it if it is new. Keys are all there from the start. */
function placeOf(measures: Measure[], wanted: Measure): number {
  const columnOf = (measure: Measure): Column | undefined => ("column" in measure ? measure.column : undefined);
  const place = measures.findIndex((measure) => measure.kind === wanted.kind && columnOf(measure) === columnOf(wanted));
  if (place >= 0) return place;
  if (wanted.kind !== "key") return measures.push(wanted) - 1;
  const hint = wanted.column.name === "_timestamp" ? 'Give an "interval".' : 'Add it to "by".';
  throw new UserError(`The groups have no key ${wanted.column.path.join(".")}.`, hint);
}

export function useMeasure(measures: Measure[], measure: Measure): (cells: Cells) => Value {
  const place = placeOf(measures, measure);
  const read = createCellReader(shapeOfMeasure(measure));
  return (cells) => read(cells[place]);
}

/** Makes an `aggregate`, or one of `groups`. */
function projectFigures(
  selected: Selected,
  source: Source,
  measures: Measure[],
  { replySize }: Planning,
): Projector<Cells> {
  const { table } = source;
  const projectAt = (field: Selected, kind: ColumnAggregate, path: FieldPath): Projector<Cells> => {
    const column = lookUpColumn(table, path);
    if (!column || column.shape.kind === "object") {
      return projectObject(field.children, replySize, (child) => projectAt(child, kind, [...path, child.name]));
    }
    return useMeasure(measures, { kind, column });
  };
  return projectObject(selected.children, replySize, (field) => {
    if (field.name === "count") return useMeasure(measures, { kind: "count" });
    if (field.name !== "key") return projectAt(field, field.name as ColumnAggregate, []);
    return projectRow(field, source, (column) => useMeasure(measures, { kind: "key", column }), replySize);
  });
}

/** Gives the planner of a connection's `totalCount` and `aggregate`, which share one statement. */
export function planTotals(
  source: Source,
  where: Condition | undefined,
  planning: Planning,
): (field: Selected) => Read {
  const measures: Measure[] = [];
  let fetch: Fetch | undefined;
  return (field) => {
    fetch ??= source.prepare({ where, measures });
    addCost(planning, field.size);
    const count = useMeasure(measures, { kind: "count" });
    const project = field.name === "totalCount" ? count : projectFigures(field, source, measures, planning);
    return async (snapshot, key) => project((await (fetch as Fetch)(snapshot, key))[0] as Cells);
  };
}

function keysOf(table: Table, { by = [], interval }: GroupArguments): Measure[] {
  // The columns beneath a field, and those that say whether the objects above it are there.
  const isOnPath = ({ path }: Column, wanted: FieldPath): boolean =>
    path.every((name, index) => index >= wanted.length || name === wanted[index]);
  const columns = new Set([...new Set(by)].flatMap((path) => table.columns.filter((column) => isOnPath(column, path))));
  const isTime = ({ shape }: Column): boolean => familyOf(shape) === "time";
  const time = interval && (lookUpColumn(table, ["_timestamp"]) ?? [...columns].find(isTime));
  if (interval && !time) throw new UserError('"interval" has no time to cut.', 'Name a DateTime field in "by".');
  const keys = [...columns].filter((column) => column !== time).map((column): Measure => ({ kind: "key", column }));
  if (time) keys.unshift({ kind: "key", column: time, interval });
  if (keys.length === 0) throw new UserError('"groups" needs "by", "interval" or both.', 'Or use "aggregate".');
  return keys;
}

export function planGroups(field: Selected, source: Source, where: Condition | undefined, planning: Planning): Read {
  const args = readArguments<GroupArguments>(field, planning);
  const { maxPageSize, maxOffset } = planning.limits;
  checkCount("first", args.first, maxPageSize, 'Get the rest with "offset".');
  checkCount("offset", args.offset, maxOffset, 'Narrow "where".');
  // A relation has groups for each row, so it cannot have a full page of them unasked.
  const most = args.first ?? (source.level > 0 ? planning.limits.defaultPageSize : maxPageSize);
  addCost(planning, (args.first ?? (source.level > 0 ? most : 0)) * field.size);

  const measures = keysOf(source.table, args);
  const project = projectFigures(field, source, measures, planning);
  const order = readOrderBy(args.orderBy).map(({ path: [kind, ...path], descending }) => {
    const measure = kind === "count" ? { kind } : { kind, column: requireColumn(source.table, path) };
    return { measure: placeOf(measures, measure as Measure), descending };
  });
  const fetch = source.prepare({ where, measures, order, limit: args.first ?? most + 1, offset: args.offset });
  return async (snapshot, key) => {
    const rows = await fetch(snapshot, key);
    // A total that silently left out some groups would be wrong.
    if (rows.length > most) {
      const hint = 'Narrow "where", or page with "first" and "offset".';
      throw queryError("LIMIT_EXCEEDED", `There are more than ${most} groups. ${hint}`);
    }
    return projectRows(rows, planning.replySize, project);
  };
}
