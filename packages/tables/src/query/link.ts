import type { ScalarFamily, Table } from "@forc-index/schema";
import { isIndexedByPrefix, printPrefix } from "../entities/entity-indexes.ts";
import { quoteName } from "../layout/sql-names.ts";
import { familyOf } from "./column-value.ts";
import type { FieldPath } from "./condition.ts";
import { elementOperand, type Operand, requireColumn } from "./operand.ts";
import type { Bind } from "./statement.ts";

/** A value as a stored list holds it. */
function printAsElement(sql: string, family: ScalarFamily): string {
  if (family === "hex") return `'0x' || encode(${sql}, 'hex')`;
  if (family === "time") return `to_char(${sql} at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
  return family === "number" || family === "float" || family === "boolean" ? sql : `${sql}::text`;
}

/** True where a field of the current row matches a key. One of the two may be a list, of which one element must match. */
export function printLink(key: Operand, table: Table, path: FieldPath, bind: Bind): string {
  const column = requireColumn(table, path);
  const field = quoteName(column.name);
  if (column.shape.kind === "list") {
    return `(${key.sql} is not null and ${field} @> jsonb_build_array(${printAsElement(key.sql, familyOf(key.shape))}))`;
  }
  const printMatch = (cut: (sql: string) => string): string => {
    if (key.shape.kind !== "list") return `${cut(field)} = ${cut(key.sql)}`;
    const { sql } = elementOperand({ sql: '"each key"', shape: key.shape.element }, [], bind);
    return `${cut(field)} = any(array(select ${cut(sql)} from jsonb_array_elements(${key.sql}) "each key"))`;
  };
  const exact = printMatch((sql) => sql);
  return isIndexedByPrefix(column) ? `(${printMatch(printPrefix)} and ${exact})` : exact;
}
