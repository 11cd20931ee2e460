import { tableName } from "../layout/sql-names.ts";
import type { EntitySource } from "./entity.ts";
import { columnList, historyName, idsName } from "./entity-layout.ts";

/**
 * SQL for a table of the entities as they were at the end of a block. "by id" takes two index probes for each id that
 * is looked at, however long its history is, and gives ids in order. "by value" lets a field's indexes do the finding.
 */
export function printStateAt(source: EntitySource, block: string, way: "by id" | "by value"): string {
  const columns = columnList(source.table);
  const current = tableName(source.deploymentId, source.table);
  if (source.table.immutable) return `(select ${columns} from ${current} where _block_height <= ${block})`;
  if (way === "by value") {
    return `(select ${columns} from (
      select ${columns}, _block_height, null::integer as _until from ${current}
      union all select ${columns}, _block_height, _until from ${historyName(source)}) versions
    where _block_height <= ${block} and int4range(_block_height, _until) @> ${block})`;
  }
  const others = source.table.columns.slice(1).map(({ name }) => `, found."${name}"`);
  return `(select known.id${others.join("")} from ${idsName(source)} known cross join lateral (
    select ${columns}, _block_height from ${current} where id = known.id and _block_height <= ${block}
    union all (select ${columns}, _block_height from ${historyName(source)}
      where id = known.id and _until > ${block} order by _until limit 1)
    limit 1) found where known._since <= ${block} and found._block_height <= ${block})`;
}
