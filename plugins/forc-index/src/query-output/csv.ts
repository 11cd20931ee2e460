import { printCsvLine } from "@forc-index/schema/values";
import type { Grid } from "./grids.ts";

export function formatCsv({ columns, rows }: Grid): string {
  return rows.length === 0 ? "" : [columns, ...rows].map(printCsvLine).join("");
}
