import { isEntityTable, type Table } from "@forc-index/schema";
import { tableName } from "../layout/sql-names.ts";
import type { Condition } from "./condition.ts";
import type { OrderKey } from "./order.ts";
import type { Bind } from "./statement.ts";
import type { TableSource } from "./table-source.ts";

// All that queries know of `_id`. It is unique and starts with the height, the transaction and the receipt, and a
// block is never older than the one before it. So the primary key serves conditions and orders on all of these.

const LAST_HEIGHT = 2 ** 32 - 1;
const AFTER_EVERY_ID = "ff".repeat(11);
const IMPLIED_BY_ID = /^(_timestamp )?(_block_height (_tx_index (_receipt_index )?)?)?$/;

/** A value for `_id` above every row of the blocks before this one, and below all others. */
export function startOfBlock(height: number): string {
  return `0x${height > LAST_HEIGHT ? AFTER_EVERY_ID : height.toString(16).padStart(8, "0")}`;
}

/** Makes an order total by ending it with the primary key, in the last key's direction, and drops the keys that this implies. */
export function completeOrder(table: Table, keys: readonly OrderKey[]): OrderKey[] {
  const primaryKey = isEntityTable(table) ? "id" : "_id";
  const names = keys.map((key) => key.path.join("."));
  const end = names.includes(primaryKey) ? names.indexOf(primaryKey) : keys.length;
  const descending = (keys[end] ?? keys.at(-1))?.descending ?? false;
  const isImplied = (start: number): boolean =>
    keys.slice(start, end).every((key) => key.descending === descending) &&
    IMPLIED_BY_ID.test([...names.slice(start, end), ""].join(" "));
  let kept = 0;
  while (!isImplied(kept)) kept++;
  return [...keys.slice(0, kept), { path: [primaryKey], descending }];
}

/** `startOfBlock` for the first block whose time passes a test, found by bisecting the primary key in 32 probes. */
function printFirstBlockWhere({ deploymentId, table }: TableSource, timeTest: string): string {
  const idOf = (height: string): string => `substring(int8send(${height}) from 5)`;
  return `(with recursive search(low, high) as (
    select 0::bigint, ${LAST_HEIGHT + 1}::bigint
    union all
    select case when passes then low else (low + high) / 2 + 1 end, case when passes then (low + high) / 2 else high end
    from search, lateral (select coalesce((
      select probe._timestamp ${timeTest} from ${tableName(deploymentId, table)} probe
      where probe._id >= ${idOf("(search.low + search.high) / 2")} order by probe._id limit 1), true) as passes offset 0) step
    where low < high)
  select case when low > ${LAST_HEIGHT} then decode('${AFTER_EVERY_ID}', 'hex') else ${idOf("low")} end
  from search where low = high)`;
}

/** A condition on a row's height or time as one on `_id`, if it can be said so. */
export function printChainCondition(source: TableSource, condition: Condition, bind: Bind): string | undefined {
  const field = "path" in condition ? condition.path.join(".") : undefined;
  if (field !== "_block_height" && field !== "_timestamp") return undefined;
  const bindBlock = (height: number): string => bind(Buffer.from(startOfBlock(height).slice(2), "hex"), "bytea");

  if (condition.op === "in" && field === "_block_height") {
    const heights = condition.values.filter((value) => typeof value === "number").sort((a, b) => a - b);
    const range = `_id >= ${bindBlock(heights[0] ?? 0)} and _id < ${bindBlock((heights.at(-1) ?? -1) + 1)}`;
    return `(${range} and _block_height = any(${bind(heights, "bigint[]")}))`;
  }
  if (!("value" in condition) || condition.value === null) return undefined;
  const { op, value } = condition;
  const bound = (strict: boolean): string =>
    field === "_block_height"
      ? bindBlock(Number(value) + Number(strict))
      : printFirstBlockWhere(source, `${strict ? ">" : ">="} ${bind(value, "timestamptz")}`);
  if (op === "eq") return `(_id >= ${bound(false)} and _id < ${bound(true)})`;
  if (op === "gt" || op === "gte") return `_id >= ${bound(op === "gt")}`;
  if (op === "lt" || op === "lte") return `_id < ${bound(op === "lte")}`;
  return undefined;
}
