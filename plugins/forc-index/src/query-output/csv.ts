import { cellText, type Grid } from "./grids.ts";

/** Anyone can log a string, and a spreadsheet would run one that starts so. A negative number is only a number. */
const FORMULA = /^(?!-\d+(\.\d+)?$)(\s*[=+\-@＝＋－＠]|[\t\r\n'])/;

function formatCell(value: unknown): string {
  if (value === null) return "";
  const text = cellText(value).replace(FORMULA, "'$&");
  // Spreadsheets in many countries split on semicolons. Quotes also tell an empty text from null.
  return /^$|^\s|\s$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180, with a header. A quote mark that guards against a formula is itself guarded, so it can be taken off. */
export function formatCsv({ columns, rows }: Grid): string {
  if (rows.length === 0) return "";
  return [columns, ...rows].map((row) => `${row.map(formatCell).join(",")}\r\n`).join("");
}
