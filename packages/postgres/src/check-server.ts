import { UserError } from "@forc-index/errors";
import { findOverriddenVariables } from "./connection/session-settings.ts";
import { openPool, type Sql } from "./database.ts";
import { checkLockRoom } from "./lock-room.ts";
import { checkPooler, countPooledSessions } from "./pooler.ts";

const FEWER = "or lower FORC_INDEX_QUERY_CONNECTIONS and FORC_INDEX_WORKER_CONNECTIONS";

/** What a session cannot set for itself. */
async function checkDatabase(sql: Sql): Promise<void> {
  const [found] = await sql`
    select current_setting('server_encoding') as encoding, current_setting('session_replication_role') as replication,
      has_database_privilege(current_database(), 'create') as may_create,
      quote_ident(current_user) as role, quote_ident(current_database()) as database,
      (select nspowner::regrole::text from pg_namespace
        where nspname in ('forc_index', 'forc_index_migrations', 'forc_index_queue')
          and not (has_schema_privilege(oid, 'usage') and has_schema_privilege(oid, 'create'))
        limit 1) as other_owner`;
  if (found?.encoding !== "UTF8") {
    throw new UserError(
      `The database's encoding is ${found?.encoding}, which cannot hold every string that a contract may log.`,
      "Create the database with ENCODING 'UTF8'.",
    );
  }
  if (!found.may_create) {
    throw new UserError(
      `The role ${found.role} may not create schemas, and each deployment needs one.`,
      `Run \`GRANT CREATE ON DATABASE ${found.database} TO ${found.role}\`.`,
    );
  }
  if (found.other_owner) {
    throw new UserError(
      `forc-index's schemas belong to the role ${found.other_owner}, and ${found.role} may not use them.`,
      `Connect as that role, or run \`GRANT ${found.other_owner} TO ${found.role}\`.`,
    );
  }
  if (found.replication === "replica") {
    throw new UserError(
      "session_replication_role is replica, which turns foreign keys off.",
      "Set it to origin for this role and database.",
    );
  }
}

/** Each of Postgres's limits that leaves fewer than `wanted` connections. */
async function findConnectionLimits(sql: Sql, wanted: number): Promise<string[]> {
  const limits = await sql`
    with me as (select * from pg_roles where rolname = session_user),
      others as (select * from pg_stat_activity where datid is not null and usesysid is not null and pid <> pg_backend_pid())
    select name, greatest(most - used, 0)::int as free from me, lateral (values
      ('max_connections',
        current_setting('max_connections')::int - case when rolsuper then 0 else
          current_setting('superuser_reserved_connections')::int
          + coalesce(current_setting('reserved_connections', true)::int, 0) end,
        (select count(*) from others)),
      ('the role''s CONNECTION LIMIT',
        case when not rolsuper then nullif(rolconnlimit, -1) end,
        (select count(*) from others where usesysid = me.oid)),
      ('the database''s CONNECTION LIMIT',
        (select nullif(datconnlimit, -1) from pg_database where datname = current_database() and not rolsuper),
        (select count(*) from others where datname = current_database()))
    ) as limits (name, most, used)
    where most - used < ${wanted}`;
  return limits.map(
    ({ name, free }) => `This process may open ${wanted} connections, and ${name} leaves ${free}. Raise it, ${FEWER}.`,
  );
}

/** Refuses a Postgres that cannot work, and returns warnings. `connections` is how many this process may open. */
export async function checkServer(url: string, connections: number): Promise<string[]> {
  const { isPooled } = await checkPooler(url);
  const sql = openPool(url, { connections: 1 });
  const warnings = findOverriddenVariables(process.env);
  try {
    await checkDatabase(sql);
    warnings.push(...(await checkLockRoom(sql)));
    // A pooler's idle servers look like other clients.
    if (!isPooled) return [...warnings, ...(await findConnectionLimits(sql, connections))];
  } finally {
    await sql.end({ timeout: 1 });
  }
  const given = await countPooledSessions(url, connections);
  if (given < connections) {
    warnings.push(
      `This process may open ${connections} connections, and the pooler gave ${given}. Raise its pool_size and max_client_conn, and Postgres's max_connections, ${FEWER}.`,
    );
  }
  return warnings;
}
