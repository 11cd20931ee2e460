import { tableName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";
import { columnList, historyName, idsName } from "./entity-layout.ts";

/** SQL for a table of those among `ids` that existed at the end of a block, as they were then, in the order of `ids`. */
export function printStateOfIds(source: EntitySource, ids: string, block: string): string {
  const columns = columnList(source.table);
  const others = source.table.columns.slice(1).map(({ name }) => `, found."${name}"`);
  return `(select known.id${others.join("")} from ${ids} known cross join lateral (
    select ${columns}, _block_height from ${tableName(source.deploymentId, source.table)}
      where id = known.id and _block_height <= ${block}
    union all (select ${columns}, _block_height from ${historyName(source)}
      where id = known.id and _until > ${block} order by _until limit 1)
    limit 1) found where found._block_height <= ${block})`;
}

/** SQL for two tables that make up the state at the end of a block: the versions that are still current, and the ended ones. */
export function printVersionsAt(source: EntitySource, block: string): [current: string, ended: string] {
  const select = `select ${columnList(source.table)}, _block_height from`;
  // The span is tested in two forms, one for each index that can find it.
  return [
    `(${select} ${tableName(source.deploymentId, source.table)} where _block_height <= ${block})`,
    `(${select} ${historyName(source)}
      where _block_height <= ${block} and _until > ${block} and int4range(_block_height, _until) @> ${block})`,
  ];
}

/**
 * SQL for a table of the entities as they were at the end of a block. "by id" takes two index probes for each id that
 * is looked at, however long its history is. "by value" lets a field's indexes do the finding.
 */
export function printStateAt(source: EntitySource, block: string, way: "by id" | "by value"): string {
  if (source.table.immutable) return printVersionsAt(source, block)[0];
  if (way === "by id")
    return printStateOfIds(source, `(select id from ${idsName(source)} where _since <= ${block})`, block);
  const columns = columnList(source.table);
  // With a `where` of its own, Postgres would sort a branch and not merge its index's order with the other's.
  return `(select ${columns} from (
      select ${columns}, _block_height, null::integer as _until from ${tableName(source.deploymentId, source.table)}
      union all select ${columns}, _block_height, _until from ${historyName(source)}) versions
    where _block_height <= ${block} and int4range(_block_height, _until) @> ${block})`;
}
