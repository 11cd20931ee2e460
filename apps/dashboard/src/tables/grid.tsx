import { type ReactNode, useState } from "react";
import { Copy } from "../ui/copy.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Icon, IconButton } from "../ui/icon.tsx";
import { isNumeric } from "./print-query.ts";
import { type Column, isPlace, labelOf, type Table } from "./read-schema.ts";
import { Fields, hasVariant, type Row, Value, valueAt } from "./value.tsx";
import type { View } from "./view.ts";

const SHOWN_COLUMNS = 60;
const PLACE_HEADINGS = new Map([
  ["_block_height", "Block"],
  ["_timestamp", "Time (UTC)"],
  ["_tx_id", "Transaction"],
]);

/** A struct's fields are columns of their own. An enum or a list stays in one. */
function flatten(column: Column): Column[] {
  const isStruct = column.children.length > 0 && !column.isList && !hasVariant(column);
  return isStruct ? column.children.flatMap(flatten) : [column];
}

function gridColumns({ columns }: Table): Column[] {
  const named = (...names: string[]): Column[] => columns.filter((column) => names.includes(labelOf(column)));
  const own = columns.filter((column) => !isPlace(column)).flatMap(flatten);
  return [...named("_block_height", "_timestamp"), ...own.slice(0, SHOWN_COLUMNS), ...named("_tx_id")];
}

interface SortProps {
  readonly sort: View["sort"];
  readonly onSort: (sort: View["sort"]) => void;
}

function Heading({ column, sort, onSort }: SortProps & { column: Column }): ReactNode {
  const field = labelOf(column);
  const current = sort?.field === field ? sort : undefined;
  const next = !current || current.descending ? { field, descending: !current } : undefined;
  const text = PLACE_HEADINGS.get(field) ?? field;
  return (
    <th
      className={isNumeric(column) ? "numeric" : undefined}
      aria-sort={current && (current.descending ? "descending" : "ascending")}
      title={`${field}: ${column.isList ? `[${column.type}]` : column.type}`}
    >
      {column.sortable ? (
        <button type="button" onClick={() => onSort(next)}>
          {text}
          {current && <Icon name={current.descending ? "down" : "up"} />}
        </button>
      ) : (
        text
      )}
    </th>
  );
}

function RowDialog({ table, row, onClose }: { table: Table; row: Row; onClose: () => void }): ReactNode {
  const columns = table.columns.toSorted((a, b) => Number(isPlace(a)) - Number(isPlace(b)));
  return (
    <Dialog wide title={table.name} onClose={onClose}>
      <Fields columns={columns} row={row} />
      <div className="row end">
        <Copy text={JSON.stringify(row, null, 2)} label="as JSON" className="button">
          Copy as JSON
        </Copy>
      </div>
    </Dialog>
  );
}

export function Grid({ table, rows, ...sorting }: SortProps & { table: Table; rows: readonly Row[] }): ReactNode {
  const [opened, open] = useState<Row>();
  const columns = gridColumns(table);
  return (
    <div className="scroller">
      <table className="grid" aria-label={`Rows of ${table.name}`}>
        <thead>
          <tr>
            <td />
            {columns.map((column) => (
              <Heading key={labelOf(column)} column={column} {...sorting} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={String(table.kind === "entity" ? row.id : row._id)}>
              <td>
                <IconButton icon="expand" label="Show the whole row" onClick={() => open(row)} />
              </td>
              {columns.map((column) => (
                <td key={labelOf(column)} className={isNumeric(column) ? "numeric" : undefined}>
                  <Value column={column} value={valueAt(row, column.path)} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {opened && <RowDialog table={table} row={opened} onClose={() => open(undefined)} />}
    </div>
  );
}
