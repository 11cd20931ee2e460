import { UserError } from "@forc-index/errors";
import { type Cells, completeOrder, requireColumn } from "@forc-index/tables";
import type { FilterInput } from "../plan/filter.ts";
import { addCost, type Planning, type Read, readArguments } from "../plan/planning.ts";
import { projectRows } from "../plan/reply.ts";
import { gatherColumns, projectRow } from "../plan/row-projector.ts";
import type { Selected } from "../plan/selection.ts";
import type { Source } from "../plan/source.ts";
import { readBoolExp } from "./bool-exp.ts";

interface StreamArguments {
  readonly batch_size: number;
  readonly cursor: readonly ({ readonly initial_value: FilterInput; readonly ordering?: string } | null)[];
  readonly where?: FilterInput;
}

/** The next batch. It goes by the primary key too, so rows with one value are not lost where a batch ends among them. */
export function planStream(field: Selected, source: Source, planning: Planning): Read {
  const { batch_size: limit, cursor, where } = readArguments<StreamArguments>(field, planning, "drop unset");
  const { maxPageSize, maxConditions } = planning.limits;
  if (limit < 1 || limit > maxPageSize) throw new UserError(`"batch_size" must be from 1 to ${maxPageSize}.`);
  const [start, ...others] = cursor.flatMap((each) => Object.entries(each?.initial_value ?? {}));
  if (!start || others.length > 0) throw new UserError("A stream's cursor names exactly one column.");
  const [name, value] = start;
  const descending = cursor.some((each) => each?.ordering === "DESC");
  const beyond = { [name]: value === null ? { _is_null: false } : { [descending ? "_lt" : "_gt"]: value } };
  const order = completeOrder(source.table, [{ path: [name], descending }]);
  const { columns, use } = gatherColumns();
  const keys = order.map(({ path }) => use(requireColumn(source.table, path)));
  const project = projectRow(field, source, use, planning.replySize);
  const { streamPosition: position } = planning;
  addCost(planning, limit * field.size);
  const fetch = source.prepare({
    columns,
    where: readBoolExp(source, { _and: [where ?? {}, beyond] }, maxConditions),
    bounds: position && [{ order, position, inclusive: false }],
    order,
    limit,
  });
  return async (snapshot, key) => {
    const rows = await fetch(snapshot, key);
    if (rows.length > 0) planning.streamPosition = keys.map((read) => read(rows.at(-1) as Cells));
    return projectRows(rows, planning.replySize, project);
  };
}
