import type { Queryable } from "@forc-index/postgres";
import { type CellSize, type Cells, isWorthPreparing, runStatement, type Statement } from "./statement.ts";

/** The first rows of a statement, as many as fit in some bytes. */
export interface BoundedRows {
  readonly rows: readonly Cells[];
  /** About what they take in memory. */
  readonly bytes: number;
  /** What all of its rows would take. It is more than `bytes` only if some were left out. */
  readonly totalBytes: number;
}

// About what V8 takes beyond the text of the values.
const ROW_BYTES = 32;
const SLOT_BYTES = 8;
const VALUE_BYTES = 24;
const JSON_CONTAINER_BYTES = 64;

/** Rows that cannot come to more than this are not worth measuring. */
const MAX_UNMEASURED_BYTES = 256 * 1024;

function printLength(cell: string, { most, measure }: CellSize): string {
  if (measure === "text") return `octet_length(${cell}::text)`;
  if (measure === "hex") return `2 * octet_length(${cell})::bigint`;
  if (measure !== "json") return `case when ${cell} is not null then ${most} end`;
  // Parsed, `{}` takes many times its length. Brackets in strings count too, which errs on the safe side.
  const containers = "octet_length(t) - octet_length(replace(replace(t, '{', ''), '[', ''))";
  return `(select octet_length(t) + ${JSON_CONTAINER_BYTES}::bigint * (${containers}) from (select ${cell}::text offset 0) j (t))`;
}

/**
 * Adds a running total of bytes as a last cell, and has Postgres keep back the rows beyond the bound. The very last row
 * always comes, for its total, but beyond the bound it comes without its long values.
 */
function printBounded(text: string, cells: readonly CellSize[], bound: string): string {
  const names = cells.map((_, index) => `c${index}`);
  const lengths = cells.map((size, index) => `coalesce(${VALUE_BYTES} + ${printLength(`c${index}`, size)}, 0)`);
  const rowBytes = [`${ROW_BYTES + cells.length * SLOT_BYTES}::bigint`, ...lengths].join(" + ");
  const kept = names.map((name, index) =>
    cells[index]?.measure ? `case when total <= ${bound} then ${name} end` : name,
  );
  // A window with no order of its own takes the rows in the order that they come.
  return `select ${[...kept, "total"].join(", ")} from (
    select *, sum((${rowBytes})::float8) over running total, lead(false, 1, true) over running is_last
    from (${text}) unbounded ${names.length > 0 ? `(${names.join(", ")})` : ""} window running as (rows unbounded preceding)
  ) measured where total <= ${bound} or is_last`;
}

/** Takes one round trip, like `runStatement`. A statement that does not give its cells' sizes must be a small one. */
export async function runBounded(sql: Queryable, statement: Statement, maxBytes: number): Promise<BoundedRows> {
  const { text, values, size: { cells, maxRows } = { cells: [], maxRows: 0 } } = statement;
  const mostPerRow = cells.reduce((sum, { most }) => sum + SLOT_BYTES + VALUE_BYTES + most, ROW_BYTES);
  if (maxRows * mostPerRow <= Math.min(maxBytes, MAX_UNMEASURED_BYTES)) {
    const rows = await runStatement(sql, statement);
    return { rows, bytes: rows.length * mostPerRow, totalBytes: rows.length * mostPerRow };
  }
  const bounded = { text: printBounded(text, cells, `$${values.length + 1}::float8`), values: [...values, maxBytes] };
  const found = await runStatement(sql, bounded, isWorthPreparing(statement));
  const totalAt = (rows: readonly Cells[]): number => Number(rows.at(-1)?.[cells.length] ?? 0);
  const rows = totalAt(found) > maxBytes ? found.slice(0, -1) : found;
  return { rows, bytes: totalAt(rows), totalBytes: totalAt(found) };
}
