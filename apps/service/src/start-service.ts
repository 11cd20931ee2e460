import { randomBytes } from "node:crypto";
import { startApi, startOperations } from "@forc-index/api";
import { isWildcardHost } from "@forc-index/chain/local-host";
import { UserError } from "@forc-index/errors";
import { type EmbeddedPostgres, forgetConnectionVariables, startEmbeddedPostgres } from "@forc-index/postgres";
import { createLogger } from "./logger.ts";
import { countConnections, prepareDatabase } from "./prepare-database.ts";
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

/** For the operator's own sessions on an embedded Postgres. */
const SPARE_CONNECTIONS = 50;

interface Part {
  stop(): Promise<unknown>;
}

function localUrl(host: string, port: number): string {
  if (isWildcardHost(host)) return `http://127.0.0.1:${port}`;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export async function startService(settings: Settings, warn: (text: string) => void): Promise<Service> {
  const { role, host, port, adminToken, hosting, queryLimits } = settings;
  const parts: Part[] = [];
  let postgres: EmbeddedPostgres | undefined;
  const stop = async (): Promise<void> => {
    // Side by side, so that their time limits do not add up.
    await Promise.allSettled(parts.splice(0).map((part) => part.stop()));
    await postgres?.stop();
  };

  try {
    let { databaseUrl } = settings;
    if (!databaseUrl) {
      forgetConnectionVariables(process.env);
      const maxConnections = String(Math.max(100, countConnections(settings) + SPARE_CONNECTIONS));
      postgres = await startEmbeddedPostgres(settings.dataFolder, { settings: { max_connections: maxConnections } });
      databaseUrl = postgres.url;
    }
    await prepareDatabase(databaseUrl, settings, warn);
    const worker = role === "api" ? undefined : await startWorkerThreads({ ...settings, databaseUrl });
    if (worker) parts.push(worker);

    const serving = { databaseUrl, host, port, workerReport: worker?.report };
    const token = randomBytes(32).toString("base64url");
    const planner = startPlanner();
    const server = await (role === "worker"
      ? startOperations(serving)
      : startApi({
          ...serving,
          adminTokens: adminToken ? [token, adminToken] : [token],
          readUrl: settings.readUrl,
          hosting,
          queryLimits,
          planner,
          servesSql: settings.servesSql,
          logger: createLogger(settings.logLevel),
        }));
    // An upload that is under way needs the planner, which has no thread before the first.
    parts.push({ stop: () => server.stop().finally(planner.stop) });

    const url = localUrl(host, server.port);
    const postgresEnded = postgres?.ended.then(() => new UserError("Embedded Postgres ended.", "Start again."));
    const broken = Promise.race([worker?.ended, postgresEnded].filter((ended) => ended !== undefined));
    return { api: role === "worker" ? undefined : { url, token }, url, broken, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
