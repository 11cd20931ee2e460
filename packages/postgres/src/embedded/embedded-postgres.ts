import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { chown, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { UserError } from "@forc-index/errors";
import { claimCluster, installBinaries, postgresUser, prepareFolder } from "./installation.ts";

export interface EmbeddedPostgres {
  readonly url: string;
  /** Settles when Postgres has ended, for whatever reason. */
  readonly ended: Promise<unknown>;
  stop(): Promise<void>;
}

export interface EmbeddedOptions {
  /** The folder with `initdb` and `postgres`. Default: those that come with forc-index. */
  readonly bin?: string;
  /** Default: a free one. */
  readonly port?: number;
  readonly settings?: Readonly<Record<string, string>>;
}

// The pipe from us closes however we end, kill -9 included, so Postgres never outlives us.
const SUPERVISOR = `exec 3<&0
"$@" </dev/null &
server=$!
(read _ <&3; while kill -INT $server; do sleep 0.2; done) >/dev/null 2>&1 &
watcher=$!
wait $server
kill $watcher 2>/dev/null`;

// The user's PG* variables and locale are meant for other servers.
const environment = { PATH: process.env.PATH, LC_ALL: "C" };
/** How long the Postgres of a process that was just killed may take to let go of the folder. */
const HANDOVER_MS = 8000;

async function initialise(bin: string, folder: string, cluster: string): Promise<void> {
  const password = randomBytes(24).toString("hex");
  const staging = await mkdtemp(`${cluster}.`);
  const passwordCopy = `${staging}.password`;
  await writeFile(join(folder, "password"), password, { mode: 0o600 });
  await writeFile(passwordCopy, password, { mode: 0o600 });
  try {
    if (postgresUser) for (const path of [staging, passwordCopy]) await chown(path, postgresUser.uid, postgresUser.gid);
    const options = ["--username=postgres", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C"];
    await promisify(execFile)(join(bin, "initdb"), [...options, `--pwfile=${passwordCopy}`, staging], {
      ...postgresUser,
      cwd: folder,
      env: environment,
    });
    await rename(staging, cluster);
  } finally {
    await rm(passwordCopy, { force: true });
    await rm(staging, { force: true, recursive: true });
  }
}

async function findFreePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}

type Launch = Omit<EmbeddedPostgres, "url"> | { readonly failure: string };

function launch(bin: string, cluster: string, settings: Record<string, string>): Promise<Launch> {
  const flags = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
  const child = spawn("sh", ["-c", SUPERVISOR, "sh", join(bin, "postgres"), "-D", cluster, ...flags], {
    ...postgresUser,
    cwd: cluster,
    env: environment,
    // In a group of its own, it misses the terminal's Ctrl-C and so outlasts our last writes.
    detached: true,
    stdio: ["pipe", "ignore", "pipe"],
  });
  const ended = once(child, "close");
  const stop = async (): Promise<void> => {
    child.stdin.destroy();
    await ended;
  };
  return new Promise((settle, reject) => {
    let output = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      output = (output + text).slice(-4000);
      if (/ready to accept (read-only )?connections/.test(output)) settle({ ended, stop });
    });
    ended.then(() => settle({ failure: output.trim() }), reject);
  });
}

/** Runs a real Postgres on loopback, with its data in `dataFolder`. */
export async function startEmbeddedPostgres(
  dataFolder: string,
  options: EmbeddedOptions = {},
): Promise<EmbeddedPostgres> {
  const folder = resolve(dataFolder);
  const cluster = join(folder, "postgres");
  await prepareFolder(folder);
  if (existsSync(cluster)) await claimCluster(cluster);
  const bin = options.bin ?? (await installBinaries(folder));
  if (!existsSync(cluster)) await initialise(bin, folder, cluster);
  const password = await readFile(join(folder, "password"), "utf8");

  for (const deadline = Date.now() + HANDOVER_MS; ; await sleep(250)) {
    const port = options.port ?? (await findFreePort());
    const server = await launch(bin, cluster, {
      port: String(port),
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
      shared_buffers: "256MB",
      maintenance_work_mem: "256MB",
      max_wal_size: "4GB",
      ...options.settings,
    });
    if (!("failure" in server)) return { ...server, url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres` };
    const inUse = /already exists|still in use/.test(server.failure);
    if (Date.now() < deadline && (inUse || server.failure.includes("already in use"))) continue;
    throw inUse
      ? new UserError(`Another forc-index is using ${folder}.`, "Stop it, or give this one its own --data-dir.")
      : new UserError(`Embedded Postgres did not start in ${folder}:\n${server.failure}`);
  }
}
