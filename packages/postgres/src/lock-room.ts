import type { Queryable } from "./database.ts";

/** The service's own statements need some of the room too. */
const WARNING_SHARE = 0.75;

/** pg_dump locks every table at once. Gives a warning well before Postgres has too little room for that. */
export async function checkLockRoom(sql: Queryable): Promise<string[]> {
  const [{ tables, each, sessions }] = await sql<[{ tables: number; each: number; sessions: number }]>`
    select (select count(*)::int from pg_class where relkind in ('r', 'p') and oid >= 16384) as tables,
      current_setting('max_locks_per_transaction')::int as each,
      current_setting('max_connections')::int + current_setting('max_prepared_transactions')::int as sessions`;
  if (tables <= each * sessions * WARNING_SHARE) return [];
  return [
    `The database has ${tables} tables, and Postgres has room for about ${each * sessions} locks, so pg_dump may run out. Raise max_locks_per_transaction to ${Math.ceil((2 * tables) / sessions)}.`,
  ];
}
