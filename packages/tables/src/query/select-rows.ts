import { type Column, isEntityTable } from "@forc-index/schema";
import { quoteName } from "../layout/sql-names.ts";
import { sizeOfColumn } from "./cell-size.ts";
import type { Condition, FieldPath } from "./condition.ts";
import { printCondition } from "./condition-sql.ts";
import { printLink } from "./link.ts";
import { type Operand, requireColumn } from "./operand.ts";
import { type Bound, type OrderKey, printBound, printOrder } from "./order.ts";
import { printPastPage } from "./past-page.ts";
import { type Bind, buildStatement, type Statement } from "./statement.ts";
import { printRowsOf, type TableSource } from "./table-source.ts";

export interface RowFilter {
  readonly where?: Condition;
  readonly bounds?: readonly Bound[];
  /** As `completeOrder` gives it. Left out, any rows that pass will do. */
  readonly order?: readonly OrderKey[];
  /** A field that must match a key from an outer statement. */
  readonly link?: { readonly path: FieldPath; readonly key: Operand };
}

export interface RowQuery extends RowFilter {
  readonly columns: readonly Column[];
  /** Keeps the first row for each value of these, with which the order must start. */
  readonly distinctOn?: readonly FieldPath[];
  /** Infinity for none. */
  readonly limit: number;
  readonly offset?: number;
}

export function printFromWhere(source: TableSource, { where, bounds = [], link }: RowFilter, bind: Bind): string {
  const { table, asOf } = source;
  const tests = bounds.map((bound) => printBound(table, bound, bind));
  if (where) tests.unshift(printCondition(source, where, bind));
  if (link) tests.push(printLink(link.key, table, link.path, bind));
  if (asOf && !isEntityTable(table)) {
    tests.push(printCondition(source, { op: "lte", path: ["_block_height"], value: asOf.block }, bind));
  }
  const from = `from ${printRowsOf(source, table, 0, { where, linkedBy: link?.path }, bind)}`;
  return tests.length === 0 ? from : `${from} where ${tests.join(" and ")}`;
}

export function printRows(source: TableSource, query: RowQuery, bind: Bind): string {
  const columns = query.columns.map((column) => quoteName(column.name)).join(", ");
  const order = query.order ? ` order by ${printOrder(source, query.order, bind)}` : "";
  const offset = query.offset ? ` offset ${bind(query.offset, "bigint")}` : "";
  const page = query.link ? undefined : printPastPage(source, query, bind);
  const from = page ? `from ${page} page` : printFromWhere(source, query, bind);
  // The limit is no parameter, so that a prepared plan knows how few rows are wanted.
  const limit = query.limit === Infinity ? "all" : BigInt(query.limit);
  const distinct = query.distinctOn?.map((path) => quoteName(requireColumn(source.table, path).name)).join(", ");
  return `select ${distinct ? `distinct on (${distinct}) ` : ""}${columns} ${from}${order} limit ${limit}${offset}`;
}

/** Gives one cell for each of `columns`. */
export function selectRows(source: TableSource, query: RowQuery): Statement {
  const size = { cells: query.columns.map(sizeOfColumn), maxRows: query.limit };
  return { ...buildStatement((bind) => printRows(source, query, bind)), replan: source.asOf !== undefined, size };
}
