import type { Value } from "@forc-index/abi";
import type { Table } from "@forc-index/schema";
import { quoteName } from "../layout/sql-names.ts";
import { bindValue } from "./column-value.ts";
import type { FieldPath, Link } from "./condition.ts";
import { printLink } from "./link.ts";
import { requireColumn } from "./operand.ts";
import type { Bind } from "./statement.ts";
import { printRowsOf, rowAlias, type TableSource } from "./table-source.ts";

/** Null sorts above every value, as it does in an index. */
export interface OrderKey {
  readonly path: FieldPath;
  readonly descending: boolean;
  /** Neither of these can be used with a `Bound`. With `via`, `path` is in the last of the entities that it leads to. */
  readonly nullsAreLowest?: boolean;
  readonly via?: readonly Link[];
}

/** The rows that follow a place in an order. */
export interface Bound {
  /** As `completeOrder` gives it. */
  readonly order: readonly OrderKey[];
  /** A value for each key. */
  readonly position: readonly Value[];
  readonly inclusive: boolean;
}

export function reverseOrder(order: readonly OrderKey[]): OrderKey[] {
  return order.map(({ path, descending }) => ({ path, descending: !descending }));
}

function printKey(
  source: TableSource,
  table: Table,
  { path, via = [] }: Pick<OrderKey, "path" | "via">,
  level: number,
  bind: Bind,
): string {
  const [link, ...rest] = via;
  if (!link) return quoteName(requireColumn(table, path).name);
  const { name, shape } = requireColumn(table, link.path);
  const rows = printRowsOf(source, link.target, level + 1, { linkedBy: link.targetPath }, bind);
  const test = printLink({ sql: `${rowAlias(level)}.${quoteName(name)}`, shape }, link.target, link.targetPath, bind);
  return `(select ${printKey(source, link.target, { path, via: rest }, level + 1, bind)} from ${rows} where ${test} limit 1)`;
}

export function printOrder(source: TableSource, order: readonly OrderKey[], bind: Bind): string {
  const printed = order.map((key) => {
    const nulls = key.nullsAreLowest ? ` nulls ${key.descending ? "last" : "first"}` : "";
    return `${printKey(source, source.table, key, 0, bind)}${key.descending ? " desc" : ""}${nulls}`;
  });
  return printed.join(", ");
}

export function printBound(table: Table, { order, position, inclusive }: Bound, bind: Bind): string {
  const keys = order.map(({ path, descending }, index) => {
    const { name, shape, nullable } = requireColumn(table, path);
    const value = position[index] ?? null;
    const parameter = value === null ? undefined : bindValue(bind, shape, value);
    return { column: quoteName(name), parameter, descending, nullsFollow: nullable && !descending };
  });

  const printFrom = (start: number): string => {
    const rest = keys.slice(start);
    const { column, parameter, descending, nullsFollow } = rest[0] as (typeof keys)[number];
    const beyond = descending ? "<" : ">";
    // One comparison of row values lets an index start at the place, so that a last page is as fast as a first.
    if (rest.every((key) => key.descending === descending && key.parameter && !key.nullsFollow)) {
      const [columns, parameters] = [rest.map((key) => key.column), rest.map((key) => key.parameter)];
      return `(${columns.join(", ")}) ${beyond}${inclusive ? "=" : ""} (${parameters.join(", ")})`;
    }
    const tie = printFrom(start + 1);
    if (!parameter) return descending ? `(${column} is not null or ${tie})` : `(${column} is null and ${tie})`;
    const values = `(${column} ${beyond}= ${parameter} and (${column} ${beyond} ${parameter} or ${tie}))`;
    return nullsFollow ? `(${values} or ${column} is null)` : values;
  };
  return printFrom(0);
}
