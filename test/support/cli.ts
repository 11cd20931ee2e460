import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { inject } from "vitest";

/** The path of the bundled `forc-index`. */
export function cliPath() {
  const { folder, failure } = inject("bundled");
  if (failure) throw new Error(`The command could not be bundled:\n${failure}`);
  return join(folder, "app", "forc-index.js");
}

/** This process's environment without the developer's own settings, and with tokens kept out of their home. */
export function cleanEnvironment(env = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(FORC_INDEX_|DATABASE_URL|REDIS_URL|NODE_ENV)/.test(name),
  );
  // Asking a local node 20 times a second is a good part of what a waiting service costs.
  const own = { FORC_INDEX_HOME: join(inject("bundled").folder, "home"), FORC_INDEX_POLL_MS: "150" };
  return { ...Object.fromEntries(inherited), ...own, ...env };
}

/** Starts the command. `output` grows as it prints, and `ended` gives `{ status, stdout, stderr }`. */
export function spawnCli(args, { cwd, env, nodeFlags = [] } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, cliPath(), ...args], {
    cwd,
    env: cleanEnvironment(env),
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  return { child, output, ended: once(child, "close").then(([status]) => ({ status, ...output })) };
}

/** It ends before optimised code would have paid for itself. */
export function runCli(args, options) {
  return spawnCli(args, { nodeFlags: ["--no-opt", "--single-threaded-gc"], ...options }).ended;
}

/** Runs `forc-index start` until it is up. `url` is undefined for a worker. */
export async function startCli(args, options) {
  const { child, output, ended } = spawnCli(
    ["start", ...(args.includes("--port") ? [] : ["--port", "0"]), ...args],
    options,
  );
  const ready = args.includes("worker") ? /Following/ : /Listening on (\S+)\n/;
  const url = await new Promise((resolve, reject) => {
    child.stderr.on("data", () => ready.test(output.stderr) && resolve(ready.exec(output.stderr)[1]));
    ended.then(() => reject(new Error(`\`start\` ended early:\n${output.stderr}`)));
  });
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  return { url, child, output, stop };
}
