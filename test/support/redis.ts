import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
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

/** A Redis of its own, which keeps nothing on disk: `{ url, stop }`. */
export async function startRedis() {
  const port = await freePort();
  const child = spawn("redis-server", ["--bind", "127.0.0.1", "--port", String(port), "--save", ""], { cwd: tmpdir() });
  const ended = once(child, "close");
  await new Promise((resolve, reject) => {
    child.stdout.on("data", (text) => String(text).includes("Ready to accept") && resolve());
    ended.then(() => reject(new Error("redis-server ended early.")));
  });
  return { url: `redis://127.0.0.1:${port}`, stop: () => child.kill() && ended };
}
