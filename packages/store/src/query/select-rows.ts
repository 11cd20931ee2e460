import type { Column } from "@forc-index/schema";
import { quoteName, tableName } from "../tables/sql-names.ts";
import type { Condition } from "./condition.ts";
import { printCondition } from "./condition-sql.ts";
import { type Bound, type OrderKey, printBound, printOrder } from "./order.ts";
import { type Bind, buildStatement, type Statement, type TableSource } from "./statement.ts";

export interface RowFilter {
  readonly where?: Condition;
  readonly bounds?: readonly Bound[];
}

export interface RowQuery extends RowFilter {
  readonly columns: readonly Column[];
  /** As `completeOrder` gives it. Left out, any rows that pass will do. */
  readonly order?: readonly OrderKey[];
  readonly limit: number;
  readonly offset?: number;
}

export function printFromWhere(source: TableSource, { where, bounds = [] }: RowFilter, bind: Bind): string {
  const tests = bounds.map((bound) => printBound(source.table, bound, bind));
  if (where) tests.unshift(printCondition(source, where, bind));
  const from = `from ${tableName(source.deploymentId, source.table)}`;
  return tests.length === 0 ? from : `${from} where ${tests.join(" and ")}`;
}

/** Gives one cell for each of `columns`. */
export function selectRows(source: TableSource, query: RowQuery): Statement {
  return buildStatement((bind) => {
    const columns = query.columns.map((column) => quoteName(column.name)).join(", ");
    const order = query.order ? ` order by ${printOrder(source.table, query.order)}` : "";
    const offset = query.offset ? ` offset ${bind(query.offset, "bigint")}` : "";
    // The limit is no parameter, so that a prepared plan knows how few rows are wanted.
    return `select ${columns} ${printFromWhere(source, query, bind)}${order} limit ${BigInt(query.limit)}${offset}`;
  });
}
