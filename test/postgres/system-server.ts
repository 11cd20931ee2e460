import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openPool } from "@forc-index/postgres";
import { eventually } from "../support/service-client.ts";

// Servers of the Postgres that the system has installed, for what the embedded one lacks: Citus and pg_basebackup.

const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : undefined;
export const systemFolder = (kind) => spawnSync("pg_config", [`--${kind}`], { encoding: "utf8" }).stdout?.trim() ?? "";
const programs = systemFolder("bindir");

export const lackingPostgres = !existsSync(join(programs, "initdb")) && "the system has no Postgres server";

export const runProgram = (name, ...args) =>
  execFileSync(name === "cp" ? name : join(programs, name), args, { ...user, cwd: "/", stdio: "pipe" });

export async function runOn(url, work) {
  const sql = openPool(url, { connections: 1, mayBeStandby: true });
  return await work(sql).finally(() => sql.end({ timeout: 1 }));
}

async function findFreePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  server.close();
  return port;
}

export const initialise = (folder) =>
  runProgram("initdb", "-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync");

/** A server that is not yet started. `fill(folder)` makes its files. */
export async function makeServer(fill, settings = {}) {
  const parent = mkdtempSync(join(tmpdir(), "forc-index-server-"));
  if (user) chownSync(parent, user.uid, user.gid);
  const [folder, port] = [join(parent, "data"), await findFreePort()];
  fill(folder);
  const all = {
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    fsync: "off",
    max_connections: 400,
    ...settings,
  };
  const args = ["-D", folder, ...Object.entries(all).flatMap(([name, value]) => ["-c", `${name}=${value}`])];
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  let child;
  async function end(signal) {
    if (!child || child.exitCode !== null || child.signalCode) return;
    const ended = once(child, "exit");
    child.kill(signal);
    await ended;
  }
  return {
    url,
    port,
    folder,
    pid: () => child.pid,
    /** After a kill it fails until the last of the old processes has gone. */
    start: () =>
      eventually(() => {
        if (!child || child.exitCode !== null || child.signalCode)
          child = spawn(join(programs, "postgres"), args, { ...user, cwd: "/", stdio: "ignore" });
        return runOn(url, (sql) => sql`select`);
      }),
    stop: () => end("SIGINT"),
    /** kill -9 of each of its processes. */
    kill() {
      child.kill("SIGSTOP");
      const { stdout } = spawnSync("pgrep", ["-P", String(child.pid)], { encoding: "utf8" });
      for (const pid of stdout.split("\n").filter(Boolean)) process.kill(Number(pid), "SIGKILL");
      return end("SIGKILL");
    },
    remove: () => end("SIGQUIT").then(() => rmSync(parent, { recursive: true, force: true, maxRetries: 5 })),
  };
}
