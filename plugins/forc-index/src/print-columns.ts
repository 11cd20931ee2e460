import { harmless, paint, printLine } from "./output.ts";

/** Columns from `firstNumeric` on are aligned to the right. */
export function alignColumns(rows: readonly string[][], firstNumeric: number): string[] {
  const widths =
    rows[0]?.map((_, column) => rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0)) ?? [];
  const pad = (cell: string, column: number): string =>
    column < firstNumeric ? cell.padEnd(widths[column] ?? 0) : cell.padStart(widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

export function printColumns(headings: string[], rows: readonly string[][], firstNumeric = headings.length): void {
  const [heading = "", ...lines] = alignColumns([headings, ...rows], firstNumeric);
  printLine(paint("bold", heading));
  for (const line of lines) printLine(harmless(line));
}
