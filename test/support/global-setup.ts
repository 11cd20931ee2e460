import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startEmbeddedPostgres } from "../../packages/store/src/embedded/embedded-postgres.ts";

/** One Postgres for the whole run: TEST_DATABASE_URL's, else an embedded one. */
export default async function setUp(project) {
  if (process.env.TEST_DATABASE_URL) return project.provide("postgresUrl", process.env.TEST_DATABASE_URL);
  const folder = await mkdtemp(join(tmpdir(), "forc-index-tests-"));
  const postgres = await startEmbeddedPostgres(folder, { settings: { fsync: "off", max_connections: "400" } });
  project.provide("postgresUrl", postgres.url);
  return async () => {
    await postgres.stop();
    await rm(folder, { recursive: true });
  };
}
