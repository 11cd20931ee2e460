import { fileURLToPath } from "node:url";
import { UserError } from "@forc-index/errors";
import { callLock, openPool } from "@forc-index/postgres";
import { readMigrationFiles } from "drizzle-orm/migrator";
import { drizzle } from "drizzle-orm/postgres-js";
import { migrate } from "drizzle-orm/postgres-js/migrator";

const config = {
  migrationsFolder: fileURLToPath(new URL("../migrations", import.meta.url)),
  migrationsSchema: "forc_index_migrations",
  migrationsTable: "applied",
};

/** Brings the database up to this release. Any number of processes may call it at once. */
export async function migrateDatabase(url: string): Promise<void> {
  const sql = openPool(url, { connections: 1 });
  try {
    await callLock(sql, "advisory_lock", "forc-index migrations");
    await migrate(drizzle(sql), config);
    const applied = await sql`select from ${sql(config.migrationsSchema)}.${sql(config.migrationsTable)}`;
    if (applied.length > readMigrationFiles(config).length) {
      throw new UserError("The database was last used by a newer forc-index.", "Upgrade forc-index.");
    }
  } finally {
    await sql.end({ timeout: 5 });
  }
}
