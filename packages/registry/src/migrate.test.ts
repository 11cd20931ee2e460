import { openPool } from "@forc-index/postgres";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase, createTestDatabase } from "../../../test/support/database.ts";
import { migrateDatabase } from "./migrate.ts";

test("several processes can migrate an empty database at once", async () => {
  const { url, drop } = await createEmptyDatabase();
  const sql = openPool(url, { connections: 1 });
  onTestFinished(() => sql.end().then(drop));

  await Promise.all([1, 2, 3, 4].map(() => migrateDatabase(url)));

  expect(await sql`select hash from forc_index_migrations.applied group by hash having count(*) > 1`).toEqual([]);
  expect(await sql`select * from forc_index.deployments`).toEqual([]);
});

test("a database from a newer release is refused", async () => {
  const { url, sql, close } = await createTestDatabase();
  onTestFinished(close);
  await sql`insert into forc_index_migrations.applied (hash, created_at) values ('later', 9999999999999)`;

  await expect(migrateDatabase(url)).rejects.toThrow("newer forc-index");
});
