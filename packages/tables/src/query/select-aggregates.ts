import type { Column, Shape } from "@forc-index/schema";
import { quoteName } from "../layout/sql-names.ts";
import { sizeOfShape } from "./cell-size.ts";
import { familyOf } from "./column-value.ts";
import { printFromWhere, printRows, type RowFilter, type RowQuery } from "./select-rows.ts";
import { type Bind, buildStatement, type CellSize, type Statement } from "./statement.ts";
import type { TableSource } from "./table-source.ts";

export type Interval = "minute" | "hour" | "day" | "week";
export type ColumnAggregate = "sum" | "avg" | "min" | "max" | "distinct";

/** One figure about a group of rows. A `key` is a column that they are grouped by, with a time cut to its interval. `present` counts the values that are not null. */
export type Measure =
  | { readonly kind: "count" }
  | { readonly kind: ColumnAggregate | "present"; readonly column: Column }
  | { readonly kind: "key"; readonly column: Column; readonly interval?: Interval };

export interface AggregateQuery extends Pick<RowFilter, "where" | "link"> {
  /** All rows are one group unless some of these are keys. */
  readonly measures: readonly Measure[];
  /** Only these of the rows that pass count. */
  readonly among?: Partial<Pick<RowQuery, "order" | "limit" | "offset" | "distinctOn">>;
  /** By places in `measures`. */
  readonly order?: readonly { readonly measure: number; readonly descending: boolean }[];
  readonly limit?: number;
  readonly offset?: number;
}

const AVERAGE_DECIMALS = 18;

/** The shape to read a measure's cell by. */
export function shapeOfMeasure(measure: Measure): Shape {
  if (["count", "distinct", "present"].includes(measure.kind) || !("column" in measure))
    return { kind: "scalar", scalar: "U32" };
  return measure.kind === "sum" || measure.kind === "avg"
    ? { kind: "scalar", scalar: "BigDecimal" }
    : measure.column.shape;
}

export const sizeOfMeasure = (measure: Measure): CellSize => sizeOfShape(shapeOfMeasure(measure));

function printMeasure(measure: Measure): string {
  if (measure.kind === "count") return "count(*)";
  const column = quoteName(measure.column.name);
  // A sum of floats would depend on the order in which Postgres meets the rows.
  const exact = familyOf(measure.column.shape) === "float" ? `${column}::text::numeric` : column;
  switch (measure.kind) {
    case "key":
      return measure.interval ? `date_trunc('${measure.interval}', ${column}, 'UTC')` : column;
    case "present":
      return `count(${column})`;
    case "distinct":
      return `count(distinct ${column})`;
    case "sum":
      return `coalesce(sum(${exact}), 0)`;
    case "avg": {
      // Postgres's own avg keeps fewer decimals the larger the numbers are, and none at 256 bits.
      const scaled = `div(sum(${exact}) * 1e${AVERAGE_DECIMALS}, nullif(count(${column}), 0))`;
      return `trim_scale(${scaled} * 1e-${AVERAGE_DECIMALS})`;
    }
    default:
      // min and max take bytea only from Postgres 18 on.
      return familyOf(measure.column.shape) === "hex"
        ? `decode(${measure.kind}(encode(${column}, 'hex') collate "C"), 'hex')`
        : `${measure.kind}(${column})`;
  }
}

export function printAggregates(source: TableSource, query: AggregateQuery, bind: Bind): string {
  const { where, link, among } = query;
  const chosen = among && { ...among, where, link, columns: source.table.columns, limit: among.limit ?? Infinity };
  const keys = query.measures.flatMap((measure, index) => (measure.kind === "key" ? [index + 1] : []));
  const order = (query.order ?? []).map(({ measure, descending }) => `${measure + 1}${descending ? " desc" : ""}`);
  const clauses = [
    `select ${query.measures.map(printMeasure).join(", ")}`,
    chosen ? `from (${printRows(source, chosen, bind)}) chosen` : printFromWhere(source, { where, link }, bind),
  ];
  if (keys.length > 0) clauses.push(`group by ${keys.join(", ")} order by ${[...order, ...keys].join(", ")}`);
  if (query.limit !== undefined) clauses.push(`limit ${BigInt(query.limit)}`);
  if (query.offset) clauses.push(`offset ${bind(query.offset, "bigint")}`);
  return clauses.join(" ");
}

/** Gives a row for each group, with one cell for each of `measures`. */
export function selectAggregates(source: TableSource, query: AggregateQuery): Statement {
  const isGrouped = query.measures.some(({ kind }) => kind === "key");
  const maxRows = isGrouped ? (query.limit ?? Number.POSITIVE_INFINITY) : 1;
  const size = { cells: query.measures.map(sizeOfMeasure), maxRows };
  return { ...buildStatement((bind) => printAggregates(source, query, bind)), replan: source.asOf !== undefined, size };
}
