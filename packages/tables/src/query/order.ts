import type { Value } from "@forc-index/abi";
import type { Table } from "@forc-index/schema";
import { quoteName } from "../layout/sql-names.ts";
import { bindValue } from "./column-value.ts";
import type { FieldPath } from "./condition.ts";
import { requireColumn } from "./operand.ts";
import type { Bind } from "./statement.ts";

/** Null sorts above every value, as it does in an index. */
export interface OrderKey {
  readonly path: FieldPath;
  readonly descending: boolean;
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

export function printOrder(table: Table, order: readonly OrderKey[]): string {
  return order
    .map(({ path, descending }) => quoteName(requireColumn(table, path).name) + (descending ? " desc" : ""))
    .join(", ");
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
