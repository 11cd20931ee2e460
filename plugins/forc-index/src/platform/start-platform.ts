import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { startApi } from "@forc-index/api";
import { describeError, UserError } from "@forc-index/errors";
import { migrateDatabase, startEmbeddedPostgres } from "@forc-index/store";
import { createLogger } from "./logger.ts";
import type { Settings } from "./settings.ts";

export interface Platform {
  /** Where this machine reaches the API, and a token that is valid there until it stops. A worker alone has none. */
  readonly api: { readonly url: string; readonly token: string } | undefined;
  /** Settles with the cause if a part ends by itself. */
  readonly broken: Promise<Error>;
  stop(): Promise<void>;
}

interface Part {
  readonly ended?: Promise<Error>;
  stop(): Promise<unknown>;
}

/** After this long, whatever the worker is doing is cut off. Postgres then rolls it back. */
const WORKER_STOP_MS = 10_000;

async function startWorkerThread(settings: Settings): Promise<Part> {
  const thread = new Worker(new URL("./worker-thread.js", import.meta.url), { workerData: settings });
  const ended = once(thread, "exit").then(
    () => new Error("The worker thread ended."),
    (error: Error) => error,
  );
  const started = await Promise.race([once(thread, "message").catch(() => ended), ended]);
  if (started instanceof Error) throw new UserError(`The worker did not start: ${describeError(started)}`);
  return {
    ended,
    async stop(): Promise<void> {
      const cutOff = setTimeout(() => thread.terminate(), WORKER_STOP_MS);
      thread.postMessage("stop");
      await ended;
      clearTimeout(cutOff);
    },
  };
}

async function prepareDatabase(url: string): Promise<void> {
  try {
    await migrateDatabase(url);
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    const reason = describeError((cause as Error).cause ?? cause);
    throw new UserError(
      `Cannot prepare Postgres at ${new URL(url).host}: ${reason}.`,
      "Check DATABASE_URL, and that its user may create schemas.",
      { cause },
    );
  }
}

function localUrl(host: string, port: number): string {
  if (host === "0.0.0.0" || host === "::") return `http://127.0.0.1:${port}`;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export async function startPlatform(settings: Settings): Promise<Platform> {
  const { role, host, port, adminToken, queryLimits } = settings;
  const parts: Part[] = [];
  const stop = async (): Promise<void> => {
    for (let part = parts.pop(); part; part = parts.pop()) await part.stop();
  };

  try {
    let { databaseUrl } = settings;
    if (!databaseUrl) {
      const postgres = await startEmbeddedPostgres(settings.dataFolder);
      parts.push({
        ...postgres,
        ended: postgres.ended.then(() => new UserError("Embedded Postgres ended.", "Start again.")),
      });
      databaseUrl = postgres.url;
    }
    await prepareDatabase(databaseUrl);
    if (role !== "api") parts.push(await startWorkerThread({ ...settings, databaseUrl }));
    let api: Platform["api"];
    if (role !== "worker") {
      const token = randomBytes(32).toString("base64url");
      const adminTokens = adminToken ? [token, adminToken] : [token];
      const running = await startApi({
        databaseUrl,
        host,
        port,
        adminTokens,
        queryLimits,
        logger: createLogger(settings.logLevel),
      });
      parts.push(running);
      api = { url: localUrl(host, running.port), token };
    }
    return { api, stop, broken: Promise.race(parts.flatMap((part) => part.ended ?? [])) };
  } catch (error) {
    await stop();
    throw error;
  }
}
