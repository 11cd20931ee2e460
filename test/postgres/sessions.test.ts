import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkServer, startEmbeddedPostgres } from "@forc-index/postgres";
import { expect, onTestFinished, test } from "vitest";
import { payment } from "../indexing/ledger.ts";
import { makeBlock } from "../replay/index.ts";
import { startCli } from "../support/cli.ts";
import { eventually } from "../support/service-client.ts";
import { describeUnless } from "../support/skip.ts";
import {
  askBothDrivers,
  createPlainRole,
  expectRefusal,
  expectToIndex,
  temporaryFolder,
  temporaryPool,
} from "./servers.ts";

/** A role's own value, and the one that a session must have. */
const SETTINGS = {
  statement_timeout: ["200ms", "0"],
  lock_timeout: ["1ms", "0"],
  transaction_timeout: ["500ms", "0"],
  idle_session_timeout: ["500ms", "0"],
  idle_in_transaction_session_timeout: ["1ms", "0"],
  default_transaction_isolation: ["serializable", "read committed"],
  default_transaction_read_only: ["on", "off"],
  default_transaction_deferrable: ["on", "off"],
  datestyle: ["SQL, DMY", "ISO, MDY"],
  intervalstyle: ["sql_standard", "postgres"],
  timezone: ["Asia/Kathmandu", "UTC"],
  extra_float_digits: ["-10", "1"],
  bytea_output: ["escape", "hex"],
  client_encoding: ["LATIN1", "UTF8"],
  standard_conforming_strings: ["off", "on"],
  search_path: ["nowhere", "public"],
  array_nulls: ["off", "on"],
  transform_null_equals: ["on", "off"],
  quote_all_identifiers: ["on", "off"],
  row_security: ["off", "on"],
  exit_on_error: ["on", "off"],
  jit: ["on", "off"],
  client_connection_check_interval: ["0", "2s"],
};

async function createOddRole() {
  const created = await createPlainRole();
  for (const [place, [name, [value]]] of Object.entries(SETTINGS).entries()) {
    const target = place % 2 ? `role ${created.role}` : `database ${created.name}`;
    await created.admin.unsafe(`alter ${target} set ${name} = '${value}'`);
  }
  return created;
}

async function startOwnPostgres(folder, { bin, ...settings } = {}) {
  const server = await startEmbeddedPostgres(folder, { bin, settings: { fsync: "off", ...settings } });
  onTestFinished(server.stop);
  return server;
}

test("both drivers' sessions set what they rely on, and take the operator's other settings", async () => {
  const { url } = await createOddRole();
  const expected = {
    ...Object.fromEntries(Object.entries(SETTINGS).map(([name, [, value]]) => [name, value])),
    work_mem: "7MB",
    "my.text": "it's \\ é",
  };
  const text = `select ${Object.keys(expected).map((name) => `current_setting('${name}') as "${name}"`)}`;
  const query = `options=-c%20work_mem%3D7MB&my.text=${encodeURIComponent(expected["my.text"])}`;
  expect(await askBothDrivers(`${url}?${query}`, text)).toEqual([expected, expected]);
});

test("so does a LISTEN connection, and one that replaces it", async () => {
  const { url, role, admin } = await createOddRole();
  await temporaryPool(url).listen("news", () => {});
  const idlePids = async () =>
    (
      await admin`select pid from pg_stat_activity where usename = ${role} and state_change < now() - interval '1 s'`
    ).map(({ pid }) => pid);
  await eventually(async () => expect(await idlePids()).toHaveLength(1), 10_000);
  const [first] = await idlePids();
  await admin`select pg_terminate_backend(${first}, 5000)`;
  await eventually(async () => expect(await idlePids()).toHaveLength(1), 10_000);
});

test("the service runs as a plain role with all those settings, also after losing every connection", async () => {
  const { url, role, admin } = await createOddRole();
  const service = await expectToIndex({ DATABASE_URL: url, PGTZ: "Europe/Oslo" });
  expect(service.output.stderr).toContain("PGTZ has no effect");

  await admin`select pg_terminate_backend(pid) from pg_stat_activity where usename = ${role}`;
  service.node.append([makeBlock(4, [payment(4)])]);
  await service.caughtUp("acme/app", 4);
});

test("start names a missing privilege, and a setting that Postgres refuses", async () => {
  const { url, adminUrl, role, name, admin } = await createPlainRole();
  await expectRefusal({ DATABASE_URL: `${url}?pgbouncer=true` }, /"pgbouncer".*DATABASE_URL's parameters/s);

  await admin.unsafe("create schema forc_index");
  await expect(checkServer(url, 1)).rejects.toMatchObject({ hint: expect.stringContaining(` TO ${role}`) });
  await admin.unsafe(`revoke create on database ${name} from ${role}`);
  await expectRefusal({ DATABASE_URL: url }, `GRANT CREATE ON DATABASE ${name} TO ${role}`);
  await admin.unsafe(`alter database ${name} set session_replication_role = replica`);
  await expect(checkServer(adminUrl, 1)).rejects.toThrow("session_replication_role");
});

test("start warns of each limit that leaves too few connections", async () => {
  const server = await startOwnPostgres(temporaryFolder(), { max_connections: "15" });
  await temporaryPool(server.url).unsafe(`
    create role few login password 'hunter2' connection limit 9;
    grant create on database postgres to few; alter database postgres connection limit 11`);
  const url = Object.assign(new URL(server.url), { username: "few", password: "hunter2" }).href;

  const service = await startCli(["--role", "api"], { env: { DATABASE_URL: url } });
  const { stderr } = await service.stop();

  // Three are kept for superusers, and this test has one.
  expect(stderr).toContain("max_connections leaves 11");
  expect(stderr).toContain("the role's CONNECTION LIMIT leaves 9");
  expect(stderr).toContain("the database's CONNECTION LIMIT leaves 10");
  await eventually(async () => expect(await checkServer(url, 9)).toEqual([]), 10_000);
});

test("a standby is refused, or passed over for a primary; so is a database that is not in UTF-8", async () => {
  const folder = temporaryFolder();
  await (await startOwnPostgres(join(folder, "primary"))).stop();
  execFileSync("cp", ["-r", "primary", "standby"], { cwd: folder });
  writeFileSync(join(folder, "standby/postgres/standby.signal"), "");
  const [primary, standby] = await Promise.all(["primary", "standby"].map((n) => startOwnPostgres(join(folder, n))));

  await expectRefusal({ DATABASE_URL: standby.url }, /is a standby.*primary/s);
  const both = primary.url.replace("@", `@${new URL(standby.url).host},`);
  expect(await askBothDrivers(both, "show port")).toEqual(Array(2).fill({ port: new URL(primary.url).port }));

  await temporaryPool(primary.url)`create database latin template template0 encoding 'LATIN1'`;
  await expect(checkServer(`${primary.url}?dbname=latin`, 1)).rejects.toThrow("encoding is LATIN1");
});

const binOf = (version) => `${process.env.TEST_OLD_POSTGRES}/node_modules/postgres-${version}/native/bin`;

describeUnless(!existsSync(binOf(13)) && "TEST_OLD_POSTGRES is not set as .ci/run sets it")("old versions", () => {
  test("Postgres 13 is refused", async () => {
    const { url } = await startOwnPostgres(temporaryFolder(), { bin: binOf(13) });
    await expectRefusal({ DATABASE_URL: url }, /is version 13\.\d+, and forc-index needs 14 or newer/);
  });

  test("Postgres 14 works", async () => {
    await expectToIndex({ DATABASE_URL: (await startOwnPostgres(temporaryFolder(), { bin: binOf(14) })).url });
  });
});
