import type { Value } from "@forc-index/abi";
import { harmless, paint, printLine } from "../output.ts";
import { alignColumns } from "../print-columns.ts";
import type { DecodedRow } from "./rows.ts";

/** Text that could pass for anything else is quoted. */
const BARE_TEXT = /^(?!(null|true|false)$)[\w.:-]+$/;

function leaves(path: string, value: Value): string[][] {
  if (value !== null && typeof value === "object" && !Array.isArray(value)) {
    return Object.entries(value).flatMap(([name, inner]) => leaves(path ? `${path}.${name}` : name, inner));
  }
  return [[path, typeof value === "string" && BARE_TEXT.test(value) ? value : JSON.stringify(value)]];
}

/** Each row under its table's name, a field to a line. */
export function printRows(heading: string, rows: readonly DecodedRow[]): void {
  printLine(paint("bold", harmless(heading)));
  for (const { table, place, fields } of rows) {
    printLine(`  ${paint("green", harmless(table))} ${paint("dim", `of ${String(place._contract_id)}`)}`);
    for (const line of alignColumns(leaves("", fields), Infinity)) printLine(`    ${harmless(line)}`);
  }
  if (rows.length === 0) printLine(paint("dim", "  no rows"));
}
