import { type Column, isEntityTable } from "@forc-index/schema";
import { idsName } from "../entities/entity-layout.ts";
import { printStateOfIds, printVersionsAt } from "../entities/entity-state.ts";
import { quoteName } from "../layout/sql-names.ts";
import type { Condition } from "./condition.ts";
import { printCondition } from "./condition-sql.ts";
import { type Bound, type OrderKey, printBound, printOrder } from "./order.ts";
import type { Bind } from "./statement.ts";
import { isNarrowedByIndex, rowAlias, type TableSource } from "./table-source.ts";

interface PageQuery {
  readonly columns: readonly Column[];
  readonly where?: Condition;
  readonly bounds?: readonly Bound[];
  readonly order?: readonly OrderKey[];
  readonly limit: number;
  readonly offset?: number;
}

/** How many ids are looked up, for each row that is wanted, before the versions are searched instead. */
const IDS_PER_ROW = 3;

/** The tests of the id alone that every row must pass. */
function conditionsOnId(condition: Condition | undefined): Condition[] {
  if (condition?.op === "and") return condition.conditions.flatMap(conditionsOnId);
  return condition && "value" in condition && condition.path.join(".") === "id" ? [condition] : [];
}

/**
 * SQL for a table that holds a page of entities as of a block, in order of id, and perhaps some rows that follow it.
 * Undefined for any other query.
 *
 * Looking up the first ids costs the same however long their history is, but most of them may not have existed at that
 * block. So only a few are tried. If they do not fill the page, the indexes on blocks pass over those that did not.
 */
export function printPastPage(source: TableSource, query: PageQuery, bind: Bind): string | undefined {
  const { deploymentId, table, asOf } = source;
  const { where, bounds = [], order } = query;
  if (!isEntityTable(table) || order?.length !== 1) return undefined;
  if (!asOf?.hasIndexes() || isNarrowedByIndex(table, where)) return undefined;

  const entities = { deploymentId, table };
  const block = bind(asOf.block, "integer");
  const rows = BigInt(query.limit + (query.offset ?? 0));
  const tried = rows * BigInt(IDS_PER_ROW);
  const columns = [...new Set(["id", ...query.columns.map(({ name }) => name)])].map(quoteName).join(", ");
  const boundTests = bounds.map((bound) => printBound(table, bound, bind));
  const printFilter = (conditions: readonly Condition[]): string =>
    `where ${[printCondition(source, { op: "and", conditions }, bind), ...boundTests].join(" and ")} order by ${printOrder(source, order, bind)}`;

  const filter = printFilter(where ? [where] : []);
  const printFirstOf = (from: string, laterKey = ""): string =>
    `(select ${columns} from ${from} ${rowAlias(0)} ${filter}${laterKey} limit ${rows})`;
  const [current, ended] = printVersionsAt(entities, block);
  // The second key changes no order. It steers Postgres from the primary key, which reads each row that it passes over.
  const unchanged = printFirstOf(current, `, _block_height${order[0]?.descending ? " desc" : ""}`);
  if (table.immutable) return unchanged;
  // With a limit for each table, Postgres chooses for each between walking its ids and sorting its matches.
  const searched = `${unchanged} union all ${printFirstOf(ended)}`;
  const ids = `select id from ${idsName(entities)} ${printFilter(conditionsOnId(where))}`;
  return `(with "by id" as ${printFirstOf(printStateOfIds(entities, `(${ids} limit ${tried})`, block))},
    outcome as (select count(*) = ${rows} or not exists (${ids} offset ${tried}) as complete from "by id")
    select * from "by id" where (select complete from outcome)
    union all select * from (${searched}) "by value" where not (select complete from outcome))`;
}
