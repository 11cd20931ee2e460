import { createHash, randomBytes } from "node:crypto";
import { callLock, type Queryable, type Sql } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { deploymentSchema, type IndexerName, indexerLock, quoteName, viewSchema } from "../layout/sql-names.ts";

/** What the sessions that run an indexer's SQL call themselves. */
export const readerName = (indexer: IndexerName): string =>
  `forc_index_sql_${createHash("sha256").update(viewSchema(indexer)).digest("hex").slice(0, 24)}`;

/** Roles belong to the whole server, so the name has the database's number in it. */
async function findRole(sql: Queryable, indexer: IndexerName): Promise<{ role: string; exists: boolean }> {
  const [found] = await sql<[{ role: string; exists: boolean }]>`
    select role, exists (select from pg_roles where rolname = role)
    from (select ${readerName(indexer)} || '_' || oid as role from pg_database where datname = current_database()) named`;
  return found;
}

async function listUngranted(sql: Queryable, indexer: IndexerName, model: Model, role: string): Promise<string[]> {
  const views = await sql<{ name: string }[]>`
    select c.oid::regclass::text as name from pg_class c join pg_namespace n on n.oid = relnamespace
    where nspname = ${viewSchema(indexer)} and relname = any(${model.tables.map(({ sqlName }) => sqlName)}::text[])
      and not (has_table_privilege(${role}::name, c.oid, 'select') and has_schema_privilege(${role}::name, n.oid, 'usage'))`;
  return views.map(({ name }) => name);
}

/** Gives a role that cannot log in, and can read the indexer's views and nothing else. It is made at its first use. */
export async function prepareReaderRole(sql: Sql, indexer: IndexerName, model: Model): Promise<string> {
  const { role, exists } = await findRole(sql, indexer);
  if (exists && (await listUngranted(sql, indexer, model, role)).length === 0) return role;
  await sql.begin("read write", async (transaction) => {
    await callLock(transaction, "advisory_xact_lock", indexerLock(indexer));
    if (!(await findRole(transaction, indexer)).exists) {
      await transaction.unsafe(`create role ${role} nologin`);
      await transaction.unsafe(`grant ${role} to current_user`);
    }
    const views = await listUngranted(transaction, indexer, model, role);
    if (views.length === 0) return;
    await transaction.unsafe(`grant usage on schema ${quoteName(viewSchema(indexer))} to ${role}`);
    await transaction.unsafe(`grant select on ${views.join(", ")} to ${role}`);
  });
  return role;
}

/**
 * Citus logs in to a worker as the role that asks, and reads the tables there with that role's own rights. The role
 * gets a password that only Citus knows.
 */
export async function admitToWorkers(
  sql: Sql,
  indexer: IndexerName,
  deploymentId: number,
  role: string,
): Promise<void> {
  const schema = deploymentSchema(deploymentId);
  const [granted] = await sql`select has_schema_privilege(${role}::name, ${schema}::text, 'usage') as found`;
  if (granted?.found) return;
  await sql.begin("read write", async (transaction) => {
    await callLock(transaction, "advisory_xact_lock", indexerLock(indexer));
    const password = randomBytes(24).toString("hex");
    await transaction.unsafe(`alter role ${role} login password '${password}'`);
    await transaction`
      insert into pg_dist_authinfo values (0, ${role}, ${`password=${password}`})
      on conflict (rolename, nodeid) do update set authinfo = excluded.authinfo`;
    await transaction.unsafe(`grant usage on schema ${schema} to ${role}`);
    await transaction.unsafe(`grant select on all tables in schema ${schema} to ${role}`);
  });
}

/** For an indexer whose views are gone. A role that the operator has granted something else stays. */
export async function dropReaderRole(sql: Queryable, indexer: IndexerName): Promise<void> {
  const { role, exists } = await findRole(sql, indexer);
  if (!exists) return;
  await sql.unsafe(`do $$ begin drop role ${role};
    exception when dependent_objects_still_exist or insufficient_privilege then null; end $$`);
}
