import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { expect } from "vitest";
import { eventually } from "./service-client.ts";
import { describeUnless } from "./skip.ts";

export const describeRedis = describeUnless(
  spawnSync("redis-server", ["--version"]).error && "redis-server is not on PATH",
);

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** A Redis of its own, which keeps nothing on disk: `{ url, child, stop }`. */
export async function startRedis(flags = []) {
  const port = await freePort();
  const child = spawn("redis-server", ["--bind", "127.0.0.1", "--port", String(port), "--save", "", ...flags], {
    cwd: tmpdir(),
  });
  const ended = once(child, "close");
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => String(text).includes("Ready to accept") && resolve());
    ended.then(() => reject(new Error("redis-server ended early.")));
  });
  return { url: `redis://127.0.0.1:${port}`, child, stop: () => child.kill("SIGKILL") && ended };
}

/** Three primaries with a password: `{ urls, stop }`. */
export async function startRedisCluster() {
  const folder = mkdtempSync(join(tmpdir(), "forc-index-redis-"));
  const nodes = [];
  for (const [place, slots] of [
    [0, 5000],
    [5001, 10_000],
    [10_001, 16_383],
  ].entries()) {
    const bus = String(await freePort());
    const flags = ["--cluster-enabled", "yes", "--cluster-port", bus, "--requirepass", "hunter2"];
    const server = await startRedis([...flags, "--cluster-config-file", join(folder, `${place}.conf`)]);
    const url = server.url.replace("//", "//:hunter2@");
    const client = new Redis(url);
    await client.cluster("ADDSLOTSRANGE", ...slots);
    for (const other of nodes) await client.cluster("MEET", "127.0.0.1", new URL(other.url).port, other.bus);
    nodes.push({ ...server, url, bus, client });
  }
  for (const { client } of nodes) {
    await eventually(async () => expect(await client.cluster("INFO")).toContain("cluster_state:ok"));
    client.disconnect();
  }
  return {
    urls: nodes.map(({ url }) => url),
    stop: () => Promise.all(nodes.map(({ stop }) => stop())).then(() => rmSync(folder, { recursive: true })),
  };
}
