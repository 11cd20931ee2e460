import { cellText } from "@forc-index/schema/values";
import { counted, harmless, paint } from "../output.ts";
import type { Grid } from "./grids.ts";

const NUMBER = /^(-?\d+(\.\d+)?|null)$/;

function formatCell(value: unknown): string {
  return harmless(cellText(value)).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
}

function align(rows: readonly (readonly string[])[], isRight: (column: number) => boolean): string[] {
  const layout = (rows[0] ?? []).map((_, column) => ({
    width: rows.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
    right: isRight(column),
  }));
  const pad = (row: readonly string[]): string[] =>
    layout.map(({ width, right }, column) => (row[column] ?? "")[right ? "padStart" : "padEnd"](width));
  return rows.map((row) => pad(row).join("  ").trimEnd());
}

/** Nothing is cut short, since half of an address is of no use. */
export function formatTable({ title, isList, columns, rows }: Grid): string {
  const names = columns.map(formatCell);
  const cells = rows.map((row) => row.map(formatCell));
  if (!isList) {
    const pairs = names.map((name, column) => [name, cells[0]?.[column] ?? ""]);
    return align(pairs, () => false).join("\n");
  }
  const caption = paint("dim", `${formatCell(title)}: ${counted(rows.length, "row")}`);
  if (rows.length === 0) return caption;
  const [heading = "", ...lines] = align([names, ...cells], (at) => cells.every((row) => NUMBER.test(row[at] ?? "")));
  return [caption, paint("bold", heading), ...lines].join("\n");
}
