import { join } from "node:path";
import type { Hosting } from "@forc-index/api";
import { UserError } from "@forc-index/errors";
import { defaultQueryLimits, type QueryLimits } from "@forc-index/graphql";
import { readConnectionString } from "@forc-index/postgres";
import { checkName } from "@forc-index/project";
import type { WorkerTuning } from "@forc-index/worker";
import type { NetworkSettings } from "@forc-index/worker/follower";
import { readHosting } from "./hosting-settings.ts";
import { parseNetworks } from "./network-settings.ts";
import { type Environment, parseChoice, parseUrl, parseWhole, readNumbers } from "./setting-values.ts";
import { stateFolder } from "./state-folder.ts";

export interface StartFlags {
  readonly fuelNode?: readonly string[];
  readonly fuelRpc?: readonly string[];
  readonly hyperfuel?: readonly string[];
  readonly history?: readonly string[];
  readonly trust?: readonly string[];
  readonly port?: string;
  readonly host?: string;
  readonly dataDir?: string;
  readonly role?: string;
}

/** Everything that an operator can set. docs/reference/settings.md explains each. */
export interface Settings {
  readonly role: "all" | "api" | "worker";
  readonly host: string;
  readonly port: number;
  readonly dataFolder: string;
  /** Without it, Postgres is embedded. */
  readonly databaseUrl: string | undefined;
  /** Its hosts and ports, which may be shown. */
  readonly databaseAddress: string | undefined;
  readonly readUrl: string | undefined;
  readonly redisUrl: string | undefined;
  readonly adminToken: string | undefined;
  readonly logLevel: string;
  readonly hosting: Hosting;
  readonly networks: readonly NetworkSettings[];
  readonly hyperFuelToken: string | undefined;
  readonly pollMs: number | undefined;
  readonly nodeTimeoutMs: number | undefined;
  readonly worker: WorkerTuning;
  readonly servesSql: boolean;
  readonly queryLimits: Partial<QueryLimits>;
}

function checkTrusted(namespace: string): string {
  if (namespace !== "*") checkName("namespace", namespace);
  return namespace;
}

function readReplicaUrl(env: Environment): string | undefined {
  const url = env.DATABASE_READ_URL;
  if (!url) return undefined;
  if (!env.DATABASE_URL)
    throw new UserError("DATABASE_READ_URL is set, and DATABASE_URL is not.", "Set it to the primary.");
  try {
    readConnectionString(url, env);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(error.message.replaceAll("DATABASE_URL", "DATABASE_READ_URL"), error.hint);
  }
  return url;
}

export function readSettings(flags: StartFlags, env: Environment): Settings {
  const whole = (name: string, least = 1): number | undefined => parseWhole(name, env[name], least);
  const list = (given: readonly string[] | undefined, name: string): readonly string[] =>
    given?.length ? given : (env[name]?.split(/[\s,]+/).filter(Boolean) ?? []);
  const role = (flags.role ?? "all") as Settings["role"];
  const databaseUrl = env.DATABASE_URL || undefined;
  if (role !== "all" && !databaseUrl) {
    throw new UserError(`--role ${role} needs a Postgres that the other processes can reach.`, "Set DATABASE_URL.");
  }
  return {
    role,
    host: flags.host ?? "127.0.0.1",
    port: parseWhole("--port", flags.port, 0, 65535) ?? (role === "worker" ? 0 : 29987),
    // Postgres does not run as root, and its user cannot enter root's home.
    dataFolder: flags.dataDir ?? (process.getuid?.() === 0 ? "/var/lib/forc-index" : join(stateFolder(), "data")),
    databaseUrl,
    databaseAddress: databaseUrl && readConnectionString(databaseUrl, env).address,
    readUrl: readReplicaUrl(env),
    redisUrl: parseUrl(env, "REDIS_URL", ["redis:", "rediss:"]),
    adminToken: env.FORC_INDEX_ADMIN_TOKEN?.trim() || undefined,
    logLevel: parseChoice(env, "FORC_INDEX_LOG_LEVEL", ["debug", "info", "warn", "error", "silent"]) ?? "info",
    hosting: readHosting(env),
    networks: parseNetworks({
      nodes: list(flags.fuelNode, "FORC_INDEX_FUEL_NODES"),
      rpcs: list(flags.fuelRpc, "FORC_INDEX_FUEL_RPC"),
      hyperFuels: list(flags.hyperfuel, "FORC_INDEX_HYPERFUEL"),
      histories: list(flags.history, "FORC_INDEX_HISTORY"),
    }),
    hyperFuelToken: env.FORC_INDEX_HYPERFUEL_TOKEN || undefined,
    pollMs: whole("FORC_INDEX_POLL_MS"),
    nodeTimeoutMs: whole("FORC_INDEX_NODE_TIMEOUT_MS"),
    worker: {
      connections: whole("FORC_INDEX_WORKER_CONNECTIONS", 2),
      backfills: whole("FORC_INDEX_BACKFILLS"),
      sliceBytes: whole("FORC_INDEX_SLICE_BYTES"),
      archiveBlocks: whole("FORC_INDEX_ARCHIVE_BLOCKS"),
      batchSize: whole("FORC_INDEX_BATCH_SIZE"),
      trusted: list(flags.trust, "FORC_INDEX_TRUST").map(checkTrusted),
      handlerThreads: whole("FORC_INDEX_HANDLER_THREADS"),
      handlerCacheMb: whole("FORC_INDEX_HANDLER_CACHE_MB"),
      handlerMs: whole("FORC_INDEX_HANDLER_MS", 100),
      jobLockMs: whole("FORC_INDEX_JOB_LOCK_MS", 200),
    },
    servesSql: parseChoice(env, "FORC_INDEX_SQL", ["true", "false"]) === "true",
    queryLimits: readNumbers(env, "FORC_INDEX_QUERY", defaultQueryLimits, (key) => [key === "trustedProxies" ? 0 : 1]),
  };
}
