import { execFile, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { startEmbeddedPostgres } from "@forc-index/postgres";
import { expect, onTestFinished, test } from "vitest";
import { codeBlocks, read } from "../docs/markdown.ts";
import { amountsOf, ledger, range } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { startCli } from "../support/cli.ts";
import { ADMIN_TOKEN, connectToService, makeBundle } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import { clientWith, paying } from "./tenants.ts";

const run = promisify(execFile);
/** The embedded Postgres has no pg_dump, and an older one would refuse it, so this takes the machine's own server. */
const bin = String(spawnSync("pg_config", ["--bindir"]).stdout).trim();

async function startServer() {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-backup-"));
  const { url, stop } = await startEmbeddedPostgres(folder, { bin, settings: { fsync: "off" } });
  onTestFinished(() => stop().then(() => rmSync(folder, { recursive: true })));
  return { url, folder };
}

async function startOn(databaseUrl, node, token) {
  const env = { DATABASE_URL: databaseUrl, FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN };
  const { url, stop } = await startCli(["--fuel-node", node.url], { env });
  onTestFinished(() => stop());
  return connectToService(url, token);
}

describeUnless(!existsSync(join(bin, "initdb")) && "no Postgres server is installed with pg_config")(
  "a restored backup",
  () => {
    test.each([
      ["with", ""],
      ["without", "'--exclude-table-data=forc_index.archive_*'"],
    ])("%s the archive keeps rows and tokens, and indexes on", async (_, options) => {
      const node = await startNode({ blocks: paying(6), height: 3 });
      const [original, restored] = await Promise.all([startServer(), startServer()]);
      const platform = await startOn(original.url, node, ADMIN_TOKEN);
      await platform.deploy(makeBundle(ledger()));
      const { secret } = await clientWith(platform.url, platform.token).createToken({ name: "ci", namespace: "acme" });

      const { code } = codeBlocks(read("docs/guides/self-hosting.md")).find((block) =>
        block.code.startsWith("pg_dump"),
      );
      const target = new URL("restored", restored.url);
      const env = {
        PATH: `${bin}:${process.env.PATH}`,
        DATABASE_URL: original.url,
        PGHOST: target.hostname,
        PGPORT: target.port,
        PGUSER: target.username,
        PGPASSWORD: decodeURIComponent(target.password),
      };
      await run("sh", ["-ec", code.replace("pg_dump", `pg_dump ${options}`)], { cwd: original.folder, env });

      node.setHeight(6);
      const service = await startOn(target.href, node, secret);
      await service.caughtUp("acme/app", 6);
      expect(await amountsOf(service)).toEqual(range(1, 6));
      await service.deploy(makeBundle(ledger()), { reindex: true });
      expect(await amountsOf(service)).toEqual(range(1, 6));
    });
  },
);
