import type { Value, ValueRecord } from "@forc-index/abi";
import type { Column, Shape } from "@forc-index/schema";
import { type Cells, createCellReader, type FieldPath, lookUpColumn } from "@forc-index/tables";
import { rowShape } from "../schema/vocabulary.ts";
import { countReplyBytes, type Planning, type Projector, projectObject } from "./planning.ts";
import { type OpenRelation, planRelation } from "./relations.ts";
import type { Selected } from "./selection.ts";
import type { Source } from "./source.ts";

/** Asks the statement for a column, and gives the way to read it from a row. */
export type UseColumn = (column: Column) => (cells: Cells) => Value;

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
export function projectValue(selected: Selected, shape: Shape, planning: Planning): Projector<Value> {
  const overhead = selected.key.length + 4;
  if (shape.kind === "list") {
    const element = projectValue(selected, shape.element, planning);
    return (value) => {
      countReplyBytes(planning, overhead + ((value as Value[] | null)?.length ?? 0) * selected.size);
      return value === null ? null : (value as Value[]).map(element);
    };
  }
  if (shape.kind !== "object") {
    return (value) => {
      const size = typeof value === "object" ? JSON.stringify(value).length : String(value).length;
      countReplyBytes(planning, overhead + size);
      return value;
    };
  }
  const object = projectObject<ValueRecord>(selected.children, (child) => {
    const field = shape.fields.find(({ name }) => name === child.name) as (typeof shape.fields)[number];
    const project = projectValue(child, field.shape, planning);
    // Only one of an enum's payloads is stored, and another may be called `constructor`.
    return (record) => project(Object.hasOwn(record, child.name) ? (record[child.name] ?? null) : null);
  });
  return (value) => (value === null ? null : object(value as ValueRecord));
}

/** Makes a row of the reply from the cells of only the columns that it needs. */
export function projectRow(row: Selected, source: Source, use: UseColumn, planning: Planning): Projector<Cells> {
  const { table } = source;
  const { relations } = rowShape(table);
  const opens: OpenRelation[] = [];
  const projectAt = (selected: Selected, path: FieldPath): Projector<Cells> => {
    const relation = path.length === 1 && relations?.find(({ name }) => name === selected.name);
    if (relation) {
      opens.push(planRelation(selected, relation, source, use, planning));
      return () => null;
    }
    const column = lookUpColumn(table, path);
    const read = column && use(column);
    if (column && read && column.shape.kind !== "object") {
      const project = projectValue(selected, column.shape, planning);
      return (cells) => project(read(cells));
    }
    const object = projectObject(selected.children, (child) => projectAt(child, [...path, child.name]));
    return read ? (cells) => (read(cells) === null ? null : object(cells)) : object;
  };
  const project = projectAt(row, []);
  if (opens.length === 0) return project;
  return (cells) => {
    const object = project(cells) as Record<string, unknown>;
    for (const open of opens) open(object, cells);
    return object;
  };
}

/** Makes a `{ cursor, node }`. */
export function projectEdge(
  edge: Selected,
  cursorOf: () => Projector<Cells>,
  rowOf: (node: Selected) => Projector<Cells>,
): Projector<Cells> {
  return projectObject(edge.children, (child) => (child.name === "cursor" ? cursorOf() : rowOf(child)));
}
