import { randomBytes } from "node:crypto";
import { startApi, startOperations } from "@forc-index/api";
import { isWildcardHost } from "@forc-index/chain/local-host";
import { describeError, UserError } from "@forc-index/errors";
import { startEmbeddedPostgres } from "@forc-index/postgres";
import { migrateDatabase } from "@forc-index/registry";
import { createLogger } from "./logger.ts";
import type { Settings } from "./settings/settings.ts";
import { startPlanner } from "./threads/start-planner.ts";
import { startWorkerThreads } from "./threads/start-threads.ts";

export interface Service {
  /** Where this machine reaches the API, and a token that is valid there until it stops. A worker alone has none. */
  readonly api: { readonly url: string; readonly token: string } | undefined;
  /** Where this machine reaches /health, /ready and /metrics. */
  readonly url: string;
  /** Settles with the cause if a part ends by itself. */
  readonly broken: Promise<Error>;
  stop(): Promise<void>;
}

interface Part {
  readonly ended?: Promise<Error>;
  stop(): Promise<unknown>;
}

async function prepareDatabase(url: string): Promise<void> {
  try {
    await migrateDatabase(url);
  } catch (cause) {
    if (cause instanceof UserError) throw cause;
    const reason = describeError((cause as Error).cause ?? cause);
    throw new UserError(
      `Cannot prepare Postgres at ${new URL(url).host}: ${reason}.`,
      "Check DATABASE_URL, that Postgres is running, and that its user may create schemas.",
      { cause },
    );
  }
}

function localUrl(host: string, port: number): string {
  if (isWildcardHost(host)) return `http://127.0.0.1:${port}`;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export async function startService(settings: Settings): Promise<Service> {
  const { role, host, port, adminToken, hosting, queryLimits } = settings;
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
    const worker = role === "api" ? undefined : await startWorkerThreads({ ...settings, databaseUrl });
    if (worker) parts.push(worker);

    const serving = { databaseUrl, host, port, workerReport: worker?.report };
    const token = randomBytes(32).toString("base64url");
    const planner = startPlanner();
    parts.push(planner);
    const server = await (role === "worker"
      ? startOperations(serving)
      : startApi({
          ...serving,
          adminTokens: adminToken ? [token, adminToken] : [token],
          hosting,
          queryLimits,
          planner: planner.plan,
          logger: createLogger(settings.logLevel),
        }));
    parts.push(server);

    const url = localUrl(host, server.port);
    const broken = Promise.race(parts.flatMap((part) => part.ended ?? []));
    return { api: role === "worker" ? undefined : { url, token }, url, broken, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
