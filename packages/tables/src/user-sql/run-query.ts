import { UserError } from "@forc-index/errors";
import type { Queryable, Sql } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { isDistributed } from "../layout/sizes.ts";
import { type IndexerName, quoteName, viewSchema } from "../layout/sql-names.ts";
import { checkView } from "./check-query.ts";
import { admitToWorkers, prepareReaderRole, readerName } from "./reader-role.ts";

export interface UserQuery extends IndexerName {
  readonly deploymentId: number;
  readonly model: Model;
  readonly text: string;
  readonly maxBytes: number;
}

const VIEW = "pg_temp.query";
const MAX_TEMPORARY_FILES = "1GB";
/** Each is true of the query and not of the service: syntax, data, rights, limits, unsupported, cardinality, read-only. */
const USER_FAULTS = /^(42|22|54|0A|21|25|2B|3F)...$|^53400$/;

/** Values are written as GraphQL writes them, so that no client rounds an amount. */
const FORMS: Readonly<Record<string, (column: string) => string>> = {
  numeric: (column) => `${column}::text`,
  int8: (column) => `${column}::text`,
  _numeric: (column) => `${column}::text[]`,
  _int8: (column) => `${column}::text[]`,
  bytea: (column) => `'0x' || encode(${column}, 'hex')`,
};

async function readRows(sql: Queryable, maxBytes: number): Promise<string[]> {
  const columns = await sql<{ name: string; type: string }[]>`
    select attname as name, typname as type from pg_attribute join pg_type on pg_type.oid = atttypid
    where attrelid = ${VIEW}::text::regclass and attnum > 0 order by attnum`;
  const cells = columns.map(
    ({ name, type }) => `${FORMS[type]?.(quoteName(name)) ?? quoteName(name)} as ${quoteName(name)}`,
  );
  // Postgres stops at the row that passes the limit, and sends it as null.
  const statement = `select case when total <= $1::bigint then json end from (
    select json, sum(octet_length(json) + 1) over (rows unbounded preceding) as total
    from (select row_to_json(shown.*)::text as json from (select ${cells.join(", ")} from ${VIEW}) shown offset 0) printed) measured`;
  const rows: string[] = [];
  for await (const batch of sql.unsafe(statement, [maxBytes], { prepare: false }).values().cursor(5000)) {
    for (const [json] of batch) {
      if (json === null)
        throw new UserError(`The rows are larger than ${maxBytes} bytes.`, "Add a limit, or select fewer columns.");
      rows.push(json);
    }
  }
  return rows;
}

/** Ends the transaction, so that nothing that the query did outlasts it. */
class Rollback extends Error {}

/** Runs a stranger's `select` over an indexer's views, and gives each row as JSON. The pool's time limit holds for all of it. */
export async function runUserQuery(pool: Sql, query: UserQuery): Promise<string[]> {
  const role = await prepareReaderRole(pool, query, query.model);
  const onWorker = await isDistributed(pool, query.deploymentId);
  if (onWorker) await admitToWorkers(pool, query, query.deploymentId, role);
  const schema = viewSchema(query);
  let rows: string[] = [];
  try {
    await pool.begin("isolation level repeatable read read write", async (sql) => {
      await sql`
        select set_config('temp_file_limit', ${MAX_TEMPORARY_FILES}, true) where current_setting('is_superuser') = 'on'`;
      await sql`select set_config('application_name', ${readerName(query)}, true), set_config('role', ${role}, true)`;
      await sql`select set_config('search_path', ${`pg_catalog, ${quoteName(schema)}, pg_temp`}, true)`;
      if (onWorker) await sql`set local timezone = 'UTC'`;
      // The extended protocol takes one statement only.
      const options = { prepare: false, simple: false };
      await sql.unsafe(`create view ${VIEW} as ${query.text}`, [], options);
      await sql`set transaction read only`;
      await checkView(sql, VIEW, schema);
      rows = await readRows(sql, query.maxBytes);
      throw new Rollback();
    });
  } catch (error) {
    if (error instanceof Rollback) return rows;
    const { code = "", message, hint } = error as Error & { code?: string; hint?: string };
    if (!USER_FAULTS.test(code)) throw error;
    const quoting = code === "42P01" ? 'Names keep their capitals only in quotes, as in "Swap".' : undefined;
    throw new UserError(`Postgres refused: ${message}.`, hint ?? quoting);
  }
  return rows;
}
