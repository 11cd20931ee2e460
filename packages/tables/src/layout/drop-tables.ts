import { isLockTimeout, type Queryable } from "@forc-index/postgres";
import { deploymentSchema, quoteName } from "./sql-names.ts";

/** A table takes a lock for each of its indexes, types and views, and a default Postgres has room for 6,400 in all. */
const TABLES_PER_STATEMENT = 10;

/** Drops a deployment's schema a few tables at a time, with the views that still point at them. */
export async function dropTables(sql: Queryable, deploymentId: number): Promise<void> {
  const schema = deploymentSchema(deploymentId);
  const tables = await sql<{ name: string }[]>`
    select relname as name from pg_class where relnamespace = to_regnamespace(${schema}) and relkind = 'r'`;
  let locked: unknown;
  for (let start = 0; start < tables.length; start += TABLES_PER_STATEMENT) {
    const names = tables.slice(start, start + TABLES_PER_STATEMENT).map(({ name }) => `${schema}.${quoteName(name)}`);
    await sql.unsafe(`drop table if exists ${names.join(", ")} cascade`).catch((error: unknown) => {
      // One reader should not keep the other tables' space. A second wait means a dump, which has them all.
      if (locked || !isLockTimeout(error)) throw error;
      locked = error;
    });
  }
  if (locked) throw locked;
  await sql.unsafe(`drop schema if exists ${schema} cascade`);
}
