import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { openPool } from "@forc-index/store";
import { expect, inject, onTestFinished, test } from "vitest";
import { amountsOf, ledger, range } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { connectToService, makeBundle } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import { clientWith, paying } from "./tenants.ts";

const run = promisify(execFile);
const sql = openPool(inject("postgresUrl"), { connections: 1 });
const [{ server }] = await sql`select current_setting('server_version_num')::int / 10000 as server`.finally(sql.end);
const client = Number(/\d+/.exec(spawnSync("pg_dump", ["--version"]).stdout)?.[0]);

describeUnless(client !== server && `it needs the pg_dump of Postgres ${server} on PATH`)("a restored backup", () => {
  test.each([
    ["with", []],
    ["without", ["--exclude-table-data=forc_index.archive_*"]],
  ])("%s the archive keeps rows and tokens, and indexes on", async (_, options) => {
    const { node, platform } = await startService({ blocks: paying(6), height: 3 });
    await platform.deploy(makeBundle(ledger()));
    const { secret } = await clientWith(platform.url, platform.token).createToken({ name: "ci", namespace: "acme" });
    const [folder, restored] = [mkdtempSync(join(tmpdir(), "forc-index-backup-")), await createEmptyDatabase()];
    onTestFinished(() => restored.drop().finally(() => rmSync(folder, { recursive: true })));

    const file = join(folder, "forc-index.dump");
    await run("pg_dump", ["--format=custom", `--file=${file}`, ...options, platform.databaseUrl]);
    await run("pg_restore", ["--no-owner", `--dbname=${restored.url}`, file]);

    node.setHeight(6);
    const { url, stop } = await startCli(["--fuel-node", node.url], { env: { DATABASE_URL: restored.url } });
    onTestFinished(() => stop());
    const service = connectToService(url, secret);
    await service.caughtUp("acme/app", 6);
    expect(await amountsOf(service)).toEqual(range(1, 6));
    await service.deploy(makeBundle(ledger()), { reindex: true });
    expect(await amountsOf(service)).toEqual(range(1, 6));
  });
});
