import type { Value, ValueRecord } from "@forc-index/abi";
import type { Column, Shape } from "@forc-index/schema";
import { type Cells, createCellReader, type FieldPath, lookUpColumn } from "@forc-index/tables";
import { rowShape } from "../schema/vocabulary.ts";
import { plansOf } from "./field-plans.ts";
import { type Projector, projectList, projectObject, type ReplySize } from "./reply.ts";
import type { Selected } from "./selection.ts";
import type { QueueRelation, Source, UseColumn } from "./source.ts";

/** The columns that a statement must select, gathered as the projectors ask for them. */
export function gatherColumns(): { readonly columns: readonly Column[]; readonly use: UseColumn } {
  const columns: Column[] = [];
  const use: UseColumn = (column) => {
    const index = columns.includes(column) ? columns.indexOf(column) : columns.push(column) - 1;
    const read = createCellReader(column.shape);
    return (cells) => read(cells[index]);
  };
  return { columns, use };
}

/** Picks the selected fields out of a stored value, which may be a list of objects. */
function projectValue(selected: Selected, shape: Shape, size: ReplySize): Projector<Value> {
  if (shape.kind === "list") {
    const element = projectValue(selected, shape.element, size);
    return (value) => (value === null ? null : projectList(value as Value[], size, element));
  }
  const { format } = plansOf(selected);
  if (format) return (value) => (value === null ? null : format(value));
  if (shape.kind !== "object") return (value) => size.addJson(value);
  const object = projectObject<ValueRecord>(selected.children, size, (child) => {
    const field = shape.fields.find(({ name }) => name === child.name) as (typeof shape.fields)[number];
    const project = projectValue(child, field.shape, size);
    // Only one of an enum's payloads is stored, and another may be called `constructor`.
    return (record) => project(Object.hasOwn(record, child.name) ? (record[child.name] ?? null) : null);
  });
  return (value) => (value === null ? null : object(value as ValueRecord));
}

/** Makes a row of the reply from the cells of only the columns that it needs. */
export function projectRow(row: Selected, source: Source, use: UseColumn, size: ReplySize): Projector<Cells> {
  const { table } = source;
  const { relations } = rowShape(table);
  const queues: QueueRelation[] = [];
  const projectAt = (selected: Selected, path: FieldPath): Projector<Cells> => {
    const relation =
      path.length === 1 && (plansOf(selected).relation ?? relations?.find(({ name }) => name === selected.name));
    if (relation) {
      queues.push(source.planRelation(selected, relation, use));
      return () => null;
    }
    const column = lookUpColumn(table, path);
    const read = column && use(column);
    if (column && read && column.shape.kind !== "object") {
      const project = projectValue(selected, column.shape, size);
      return (cells) => project(read(cells));
    }
    const object = projectObject(selected.children, size, (child) => projectAt(child, [...path, child.name]));
    return read ? (cells) => (read(cells) === null ? null : object(cells)) : object;
  };
  const project = projectAt(row, []);
  if (queues.length === 0) return project;
  return (cells) => {
    const object = project(cells) as Record<string, unknown>;
    for (const queue of queues) queue(object, cells);
    return object;
  };
}
