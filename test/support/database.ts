import { randomBytes } from "node:crypto";
import { openDatabase, openPool } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { inject } from "vitest";
import { createCitusDatabase } from "../citus/cluster.ts";

async function administer(statement) {
  const sql = openPool(inject("postgresUrl"), { connections: 1 });
  await sql.unsafe(statement).finally(() => sql.end());
}

/** A database of its own with nothing in it: `{ url, drop }`. */
export const createEmptyDatabase = () => copyDatabase("template0");

async function copyDatabase(template) {
  if (inject("citus")) return await createCitusDatabase(inject("citus"));
  const name = `test_${randomBytes(8).toString("hex")}`;
  await administer(`create database ${name} template ${template} encoding 'UTF8'`);
  const url = new URL(inject("postgresUrl"));
  url.pathname = name;
  return { url: url.href, drop: () => administer(`drop database ${name} with (force)`) };
}

/** A migrated database of its own: `{ url, sql, registry, close }`. `close` also drops it. */
export async function createTestDatabase({ connections = 5 } = {}) {
  const { url, drop } = await copyDatabase(inject("template") ?? "template0");
  if (!inject("template")) await migrateDatabase(url);
  const database = openDatabase(url, connections);
  return { ...database, url, close: () => database.close().then(drop) };
}
