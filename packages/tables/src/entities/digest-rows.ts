import type { Queryable } from "@forc-index/postgres";
import { type Column, isEntityTable, type Model, type Table } from "@forc-index/schema";
import { quoteName, tableName } from "../layout/sql-names.ts";
import { startOfBlock } from "../query/chain-order.ts";
import { familyOf } from "../query/column-value.ts";
import { type Bind, buildStatement, runStatement, type Statement } from "../query/statement.ts";
import { printStateAt } from "./entity-state.ts";

/** It starts each digest. Raise it with any change that gives the same rows another. */
const DIGEST_VERSION = 1;

const NO_HASHES = "select null::bytea as hash where false";

/** As text that no setting of the server's has a say in. */
function printCell({ name, shape }: Column): string {
  const column = quoteName(name);
  const family = familyOf(shape);
  if (family === "hex") return `encode(${column}, 'hex')`;
  return family === "time" ? `(extract(epoch from ${column}) * 1000)::bigint::text` : `${column}::text`;
}

function printRowHashes(deploymentId: number, table: Table, block: number, bind: Bind): string {
  const rows = isEntityTable(table)
    ? `${printStateAt({ deploymentId, table }, bind(block, "integer"), "by value")} state`
    : `${tableName(deploymentId, table)} where _id < decode(${bind(startOfBlock(block + 1).slice(2), "text")}, 'hex')`;
  const cells = [bind(table.name, "text"), ...table.columns.map(printCell)].join(", ");
  return `select sha256(convert_to(array_to_json(array[${cells}])::text, 'UTF8')) as hash from ${rows}`;
}

/** Gives one cell: the digest. Hashes are sorted, on disk if need be, and only a 65,536th of them is in memory at once. */
export function selectDigest(deploymentId: number, model: Model, block: number): Statement {
  const statement = buildStatement(
    (
      bind,
    ) => `select '${DIGEST_VERSION}:' || encode(sha256(coalesce(string_agg(hash, '' order by bucket), '')), 'hex') from (
      select substr(hash, 1, 2) as bucket, sha256(string_agg(hash, '' order by hash)) as hash
      from (${model.tables.map((table) => printRowHashes(deploymentId, table, block, bind)).join(" union all ") || NO_HASHES} offset 0) hashes
      group by 1) buckets`,
  );
  return { ...statement, replan: true };
}

/**
 * A digest of all events up to a block and all entities as of it, such as `1:9f86…`. It is the same wherever the rows
 * are. The block must be indexed already.
 */
export async function digestRows(sql: Queryable, deploymentId: number, model: Model, block: number): Promise<string> {
  const [cells] = await runStatement(sql, selectDigest(deploymentId, model, block));
  return cells?.[0] as string;
}
