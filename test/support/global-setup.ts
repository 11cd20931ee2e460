import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { openPool } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { openJobQueue } from "../../apps/worker/src/jobs/job-queue.ts";
import { startEmbeddedPostgres } from "../../packages/postgres/src/embedded/embedded-postgres.ts";
import { startCitus } from "../citus/cluster.ts";

/** The command as it is published. It is built beneath node_modules so that it finds its dependencies. */
async function bundleCommand() {
  await mkdir("node_modules/.cache", { recursive: true });
  const folder = resolve(await mkdtemp("node_modules/.cache/forc-index-"));
  try {
    execFileSync(process.execPath, ["infra/scripts/bundle.mjs", folder], { stdio: "pipe" });
    return { folder };
  } catch (error) {
    // Only the tests that run it should fail.
    return { folder, failure: String(error.stderr) };
  }
}

/** One Postgres for the whole run: TEST_DATABASE_URL's, or with TEST_CITUS a cluster, else an embedded one. */
async function startPostgres(durable) {
  if (process.env.TEST_DATABASE_URL) return { url: process.env.TEST_DATABASE_URL, stop() {} };
  if (process.env.TEST_CITUS) return await startCitus();
  const folder = await mkdtemp(join(tmpdir(), "forc-index-tests-"));
  const settings = { fsync: durable ? "on" : "off", max_connections: "400" };
  const { url, stop } = await startEmbeddedPostgres(folder, { settings });
  return { url, stop: () => stop().then(() => rm(folder, { recursive: true })) };
}

/** Migrating each test's database, with its queue's tables, would take a tenth of the run. */
async function makeTemplate(serverUrl) {
  const sql = openPool(serverUrl, { connections: 1 });
  await sql`create database migrated template template0 encoding 'UTF8'`.finally(() => sql.end());
  const databaseUrl = Object.assign(new URL(serverUrl), { pathname: "migrated" }).href;
  await migrateDatabase(databaseUrl);
  await (
    await openJobQueue({ name: "tip", databaseUrl, concurrency: 1, lockMs: 1000, run() {}, onError() {} })
  ).close();
  return "migrated";
}

export default async function setUp(project) {
  const [postgres, bundled] = await Promise.all([startPostgres(project.name === "bench"), bundleCommand()]);
  project.provide("postgresUrl", postgres.url);
  const isOwn = !process.env.TEST_DATABASE_URL && !process.env.TEST_CITUS;
  project.provide("template", isOwn ? await makeTemplate(postgres.url) : undefined);
  project.provide("citus", postgres.urls);
  project.provide("bundled", bundled);
  return () => Promise.all([postgres.stop(), rm(bundled.folder, { recursive: true, force: true })]);
}
