import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { stripVTControlCharacters } from "node:util";

export interface Processes {
  /** Runs a Node program to its end. */
  run(args: string[], env: NodeJS.ProcessEnv): Promise<void>;
  /** Starts one, and waits until it prints the URL that `ready` captures. */
  serve(args: string[], env: NodeJS.ProcessEnv, ready: RegExp): Promise<{ url: string; ended: Promise<void> }>;
  interrupted(): boolean;
  /** Ends them all, and waits for that. */
  stop(): Promise<void>;
}

const PARENT_POLL_MS = 500;

/** The demo's child processes, which all end when it is interrupted. */
export function createProcesses(): Processes {
  const children = new Map<ChildProcess, Promise<void>>();
  let interrupted = false;

  async function stop(): Promise<void> {
    for (const child of children.keys()) child.kill("SIGTERM");
    await Promise.allSettled(children.values());
  }

  function interrupt(): void {
    interrupted = true;
    stop();
  }

  // The handlers stay, since npm passes on a Ctrl-C that the terminal has sent us too.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, interrupt);
  // Some shells between npm and us die of a signal without passing it on.
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && interrupt(), PARENT_POLL_MS).unref();
  // A closed terminal must not cut the cleaning up short.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", interrupt);

  function start(args: string[], env: NodeJS.ProcessEnv, stderr: "inherit" | "pipe"): [ChildProcess, Promise<void>] {
    if (interrupted) throw new Error("It was interrupted.");
    // In a group of its own, so that a Ctrl-C reaches only us, and Postgres outlives those who use it.
    const child = spawn(process.execPath, args, { env, stdio: ["ignore", "inherit", stderr], detached: true });
    const ended = once(child, "close").then(([status, signal]) => {
      if (status !== 0) throw new Error(`\`${args.join(" ")}\` ended with ${signal ?? `status ${status}`}.`);
    });
    children.set(child, ended);
    return [child, ended];
  }

  return {
    run: (args, env) => start(args, env, "inherit")[1],
    serve(args, env, ready) {
      const [child, ended] = start(args, env, "pipe");
      let printed: string | undefined = "";
      return new Promise((resolve, reject) => {
        child.stderr?.setEncoding("utf8").on("data", (text: string) => {
          process.stderr.write(text);
          if (printed === undefined) return;
          printed += text;
          const url = ready.exec(stripVTControlCharacters(printed))?.[1];
          if (!url) return;
          printed = undefined;
          resolve({ url, ended });
        });
        ended.then(() => reject(new Error("The service ended before it was ready.")), reject);
      });
    },
    interrupted: () => interrupted,
    stop,
  };
}
