import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "@forc-index/errors";
import { createManagementClient } from "@forc-index/sdk/management";
import { readSaved } from "../credentials.ts";
import { printStatus } from "../output.ts";
import { DEFAULT_URL } from "../shared-options.ts";

/** Longer than a service may take to stop. */
const WAIT_MS = 35_000;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export async function run({
  port = new URL(DEFAULT_URL).port,
  force,
}: {
  port?: string;
  force?: boolean;
}): Promise<void> {
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535)
    throw new UserError(`--port is "${port}".`, "Give a port's number.");
  const url = `http://127.0.0.1:${port}`;
  const { token, pid } = readSaved(url) ?? {};
  // Only the process that saved this token accepts it, so the id has not passed to another program.
  const isOurs =
    pid !== undefined &&
    (await createManagementClient({ url, token })
      .me()
      .then(
        () => true,
        () => false,
      ));
  if (!isOurs)
    throw new UserError(`No service that you started answers on port ${port}.`, "Give its port with --port.");
  process.kill(pid, force ? "SIGKILL" : "SIGTERM");
  for (const deadline = Date.now() + WAIT_MS; isRunning(pid); await sleep(100)) {
    if (Date.now() > deadline) throw new UserError(`Process ${pid} has not ended.`, `Run \`kill -9 ${pid}\`.`);
  }
  printStatus("Stopped", `the service on port ${port}`);
}
