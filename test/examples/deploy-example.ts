import { expect } from "vitest";
import { runCli } from "../support/cli.ts";

/** `forc index deploy --wait` in a package's folder, on a test platform. Returns a reader of the indexer's tables. */
export async function deployExample(platform, folder, name) {
  const env = { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token };
  const { status, stderr } = await runCli(["deploy", "--wait"], { cwd: folder, env });
  expect(status, stderr).toBe(0);
  return (table, fields) => platform.rows(name, table, fields);
}
