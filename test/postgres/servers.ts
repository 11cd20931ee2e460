import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connectNodePostgres, openPool } from "@forc-index/postgres";
import pg from "pg";
import { expect, inject, onTestFinished } from "vitest";
import { amountsOf, ledger, payment } from "../indexing/ledger.ts";
import { startNode } from "../indexing/start-service.ts";
import { makeBlock, makeChain } from "../replay/index.ts";
import { runCli, startCli } from "../support/cli.ts";
import { createEmptyDatabase } from "../support/database.ts";
import { freePort } from "../support/redis.ts";
import { ADMIN_TOKEN, connectToService, makeBundle } from "../support/service-client.ts";

/** Neither Postgres nor pgbouncer runs as root. */
export const serverUser = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : undefined;

const withSbin = { PATH: `${process.env.PATH}:/usr/sbin` };

/** A reason to skip, if one of the programs is absent. */
export function lacking(...programs) {
  const absent = programs.find((program) => spawnSync(program, ["--version"], { env: withSbin }).error);
  return absent && `${absent} is not on PATH`;
}

export function openFolder() {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-server-"));
  chmodSync(folder, 0o755);
  return folder;
}

export function temporaryFolder() {
  const folder = openFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function temporaryPool(url, options) {
  const sql = openPool(url, { connections: 1, ...options });
  onTestFinished(() => sql.end({ timeout: 0 }));
  return sql;
}

/** What a managed Postgres gives: a role that may only create schemas in a database of another's. */
export async function createPlainRole() {
  const [database, role] = [await createEmptyDatabase(), `role_${randomBytes(6).toString("hex")}`];
  const url = Object.assign(new URL(database.url), { username: role, password: "hunter2" });
  const name = url.pathname.slice(1);
  onTestFinished(async () => {
    await database.drop();
    const sql = openPool(inject("postgresUrl"), { connections: 1 });
    await sql.unsafe(`drop role ${role}`).finally(() => sql.end());
  });
  const admin = temporaryPool(database.url);
  await admin.unsafe(`
    create role ${role} login password 'hunter2';
    revoke all on database ${name} from public; revoke all on schema public from public;
    grant connect, create on database ${name} to ${role}`);
  return { url: url.href, adminUrl: database.url, role, name, admin };
}

/** One row, asked for through each of the two drivers: `[row or error, row or error]`. */
export async function askBothDrivers(url, text, settings = {}) {
  async function askPostgresJs() {
    const sql = openPool(url, { connections: 1, settings });
    return { ...(await sql.unsafe(text).finally(() => sql.end()))[0] };
  }
  async function askPg() {
    const client = new pg.Client(connectNodePostgres(url, settings).config);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows[0];
  }
  return Promise.all([askPostgresJs, askPg].map((ask) => ask().catch((error) => error)));
}

/** A pgbouncer in front of `databaseUrl`, for this test. Returns its URL. */
export async function startPgbouncer(databaseUrl, settings) {
  const [folder, url, port] = [temporaryFolder(), new URL(databaseUrl), await freePort()];
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "scram-sha-256",
    auth_file: join(folder, "users"),
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}\n`);
  writeFileSync(all.auth_file, `"${url.username}" "${url.password}"\n`);
  const ini = join(folder, "pgbouncer.ini");
  writeFileSync(ini, `[databases]\n* = host=${url.hostname} port=${url.port}\n[pgbouncer]\n${lines.join("")}`);
  const child = spawn("pgbouncer", [ini], { ...serverUser, env: withSbin });
  const ended = once(child, "close");
  onTestFinished(() => child.kill("SIGKILL") && ended);
  await new Promise((resolve, reject) => {
    child.stderr.on("data", (text) => String(text).includes("process up") && resolve());
    ended.then(() => reject(new Error("pgbouncer ended early.")));
  });
  return Object.assign(url, { port }).href;
}

/** Starts the command with these variables, and sees a backfill and a new block through to a query. */
export async function expectToIndex(env, args = []) {
  const node = await startNode(makeChain([[payment(1)], [payment(2)]]));
  const started = await startCli(["--fuel-node", node.url, ...args], {
    env: { FORC_INDEX_ADMIN_TOKEN: ADMIN_TOKEN, ...env },
  });
  onTestFinished(() => started.stop("SIGKILL"));
  const service = { ...started, ...connectToService(started.url), node };
  await service.deploy(makeBundle(ledger()));
  node.append([makeBlock(3, [payment(3)])]);
  await service.caughtUp("acme/app", 3);
  expect(await amountsOf(service)).toEqual([1, 2, 3]);
  expect(service.output.stderr).not.toMatch(/"level":"(warn|error)"/);
  return service;
}

export async function expectRefusal(env, message) {
  const { status, stderr } = await runCli(["start", "--port", "0", "--role", "api"], { env });
  expect({ status, stderr }).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(stderr).not.toMatch(/hunter2|\n +at /);
}
