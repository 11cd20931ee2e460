import { UserError } from "@forc-index/errors";
import type { Model, Table } from "@forc-index/schema";
import { completeOrder, type FieldPath, type OrderKey, requireColumn } from "@forc-index/tables";
import { MAX_ORDER_KEYS } from "../plan/order-by.ts";
import type { Source } from "../plan/source.ts";
import { rowShape, targetOf } from "../schema/vocabulary.ts";

export const DIRECTIONS = ["asc", "asc_nulls_first", "asc_nulls_last", "desc", "desc_nulls_first", "desc_nulls_last"];
const MAX_RELATIONS_IN_KEY = 8;

export interface OrderByInput {
  readonly [name: string]: OrderByInput | string | null;
}

function readKeys(model: Model, table: Table, input: OrderByInput, at: Pick<OrderKey, "path" | "via">): OrderKey[] {
  const { path, via = [] } = at;
  return Object.entries(input).flatMap(([name, inner]): OrderKey[] => {
    if (inner === null) return [];
    const relation = path.length === 0 && rowShape(table).relations?.find((each) => each.name === name);
    if (relation) {
      if (via.length >= MAX_RELATIONS_IN_KEY)
        throw new UserError(`"order_by" can go through at most ${MAX_RELATIONS_IN_KEY} relations.`);
      const target = targetOf(model, relation);
      const step = { path: [relation.ownField], target, targetPath: [relation.targetField] };
      return readKeys(model, target, inner as OrderByInput, { path, via: [...via, step] });
    }
    const key = { ...at, path: [...path, name] };
    if (typeof inner !== "string") return readKeys(model, table, inner, key);
    const canBeNull = via.length > 0 || requireColumn(table, key.path).nullable;
    const nullsAreLowest = canBeNull && (inner === "asc_nulls_first" || inner === "desc_nulls_last");
    return [{ ...key, descending: inner.startsWith("desc"), ...(nullsAreLowest && { nullsAreLowest }) }];
  });
}

/** A total order, which starts with the columns of `distinct_on`. */
export function readHasuraOrder(
  { model, table }: Source,
  orderBy: readonly OrderByInput[],
  distinctOn: readonly FieldPath[],
): OrderKey[] {
  const given = orderBy.flatMap((input) => readKeys(model, table, input, { path: [] }));
  if (given.length > MAX_ORDER_KEYS) throw new UserError(`"order_by" can name at most ${MAX_ORDER_KEYS} fields.`);
  const keys = given.length > 0 ? given : distinctOn.map((path): OrderKey => ({ path, descending: false }));
  const leading = keys.slice(0, distinctOn.length).map(({ path, via }) => (via ? "" : path.join(".")));
  if (distinctOn.some((path) => !leading.includes(path.join("."))))
    throw new UserError('"distinct_on" columns must match initial "order_by" columns.');
  // That drops keys which the primary key implies, and takes any `id` for the table's own.
  if (distinctOn.length === 0 && !keys.some(({ via }) => via)) return completeOrder(table, keys);
  return [...keys, ...completeOrder(table, [])];
}
