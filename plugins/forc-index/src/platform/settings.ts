import { join } from "node:path";
import { UserError } from "@forc-index/errors";
import { defaultQueryLimits, type QueryLimits } from "@forc-index/graphql";
import type { WorkerTuning } from "@forc-index/worker";
import { stateFolder } from "../credentials.ts";
import { type NetworkSettings, parseNetworks } from "./network-settings.ts";

export interface StartFlags {
  readonly fuelNode?: readonly string[];
  readonly hyperfuel?: readonly string[];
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
  readonly redisUrl: string | undefined;
  readonly adminToken: string | undefined;
  readonly logLevel: string;
  readonly networks: readonly NetworkSettings[];
  readonly hyperFuelToken: string | undefined;
  readonly pollMs: number | undefined;
  readonly nodeTimeoutMs: number | undefined;
  readonly worker: WorkerTuning;
  readonly queryLimits: Partial<QueryLimits>;
}

type Environment = Readonly<Record<string, string | undefined>>;

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

function parseWhole(name: string, text: string | undefined, least: number, most = 2 ** 31 - 1): number | undefined {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UserError(`${name} is "${text}".`, `Give a whole number from ${least} to ${most}.`);
}

/** The value is never shown, as it may hold a password. */
function parseUrl(env: Environment, name: string, schemes: readonly string[]): string | undefined {
  const url = env[name] || undefined;
  if (url === undefined || (URL.canParse(url) && schemes.includes(new URL(url).protocol))) return url;
  throw new UserError(
    `${name} is not a ${schemes[0]}// URL.`,
    "Percent-encode any special characters in its password.",
  );
}

/** `maxPageSize` is FORC_INDEX_QUERY_MAX_PAGE_SIZE, and so on. */
function parseQueryLimits(env: Environment): Partial<QueryLimits> {
  return Object.fromEntries(
    Object.keys(defaultQueryLimits).flatMap((key) => {
      const name = `FORC_INDEX_QUERY_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
      const value = parseWhole(name, env[name], key === "trustedProxies" ? 0 : 1);
      return value === undefined ? [] : [[key, value]];
    }),
  );
}

export function readSettings(flags: StartFlags, env: Environment): Settings {
  const whole = (name: string, least = 1): number | undefined => parseWhole(name, env[name], least);
  const list = (given: readonly string[] | undefined, name: string): readonly string[] =>
    given?.length ? given : (env[name]?.split(/[\s,]+/).filter(Boolean) ?? []);
  const role = (flags.role ?? "all") as Settings["role"];
  const databaseUrl = parseUrl(env, "DATABASE_URL", ["postgres:", "postgresql:"]);
  if (role !== "all" && !databaseUrl) {
    throw new UserError(`--role ${role} needs a Postgres that the other processes can reach.`, "Set DATABASE_URL.");
  }
  const logLevel = env.FORC_INDEX_LOG_LEVEL || "info";
  if (!LOG_LEVELS.includes(logLevel)) {
    throw new UserError(`FORC_INDEX_LOG_LEVEL is "${logLevel}".`, `Give one of: ${LOG_LEVELS.join(", ")}.`);
  }
  return {
    role,
    host: flags.host ?? "127.0.0.1",
    port: parseWhole("--port", flags.port, 0, 65535) ?? 29987,
    // Postgres does not run as root, and its user cannot enter root's home.
    dataFolder: flags.dataDir ?? (process.getuid?.() === 0 ? "/var/lib/forc-index" : join(stateFolder(), "data")),
    databaseUrl,
    redisUrl: parseUrl(env, "REDIS_URL", ["redis:", "rediss:"]),
    adminToken: env.FORC_INDEX_ADMIN_TOKEN?.trim() || undefined,
    logLevel,
    networks: parseNetworks(
      list(flags.fuelNode, "FORC_INDEX_FUEL_NODES"),
      list(flags.hyperfuel, "FORC_INDEX_HYPERFUEL"),
    ),
    hyperFuelToken: env.FORC_INDEX_HYPERFUEL_TOKEN || undefined,
    pollMs: whole("FORC_INDEX_POLL_MS"),
    nodeTimeoutMs: whole("FORC_INDEX_NODE_TIMEOUT_MS"),
    worker: {
      connections: whole("FORC_INDEX_WORKER_CONNECTIONS", 2),
      backfills: whole("FORC_INDEX_BACKFILLS"),
      sliceBytes: whole("FORC_INDEX_SLICE_BYTES"),
      jobLockMs: whole("FORC_INDEX_JOB_LOCK_MS", 200),
    },
    queryLimits: parseQueryLimits(env),
  };
}
