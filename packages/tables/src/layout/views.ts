import type { RegistryTransaction } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { sql } from "drizzle-orm";
import { quoteName, tableName } from "./sql-names.ts";

export interface IndexerName {
  readonly namespace: string;
  readonly identifier: string;
}

/**
 * Points the schema `"namespace.identifier"` at a deployment's tables, or with none empties it of them. A view is
 * replaced in place where Postgres allows that, so that grants on it and users' views over it survive.
 */
export async function pointViews(
  transaction: RegistryTransaction,
  { namespace, identifier }: IndexerName,
  live: { readonly id: number; readonly model: Model } | undefined,
): Promise<void> {
  const schemaName = `${namespace}.${identifier}`;
  const schema = quoteName(schemaName);
  const drop = (view: string) =>
    transaction.execute(sql.raw(`drop view if exists ${schema}.${quoteName(view)} cascade`));
  // Behind someone's long query we would hold up everyone else's.
  await transaction.execute(sql.raw(`set local lock_timeout = '5s'; create schema if not exists ${schema}`));
  const ours = await transaction.execute<{ name: string }>(sql`
    select distinct view_name as name from information_schema.view_table_usage
    where view_schema = ${schemaName} and starts_with(table_schema, 'forc_index_')`);
  const stale = new Set(ours.map(({ name }) => name));

  for (const table of live?.model.tables ?? []) {
    const create = sql.raw(
      `create or replace view ${schema}.${quoteName(table.sqlName)} as select * from ${tableName(live?.id ?? 0, table)}`,
    );
    if (!stale.delete(table.sqlName)) {
      await transaction.execute(create);
      continue;
    }
    try {
      await transaction.transaction((savepoint) => savepoint.execute(create));
    } catch {
      await drop(table.sqlName);
      await transaction.execute(create);
    }
  }
  for (const view of stale) await drop(view);
  if (live) return;
  // It stays if a user has put something of their own in it.
  await transaction.transaction((savepoint) => savepoint.execute(sql.raw(`drop schema ${schema}`))).catch(() => {});
}
