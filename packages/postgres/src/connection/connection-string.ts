import { homedir, userInfo } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions } from "node:tls";
import { UserError } from "@forc-index/errors";
import { type Environment, type Parameter, type Parameters, readParameters } from "./parameters.ts";
import { type GivenSettings, readGivenSettings } from "./session-settings.ts";
import { readTlsAttempts } from "./tls.ts";

export interface Server {
  /** A name, an address, or the folder of a Unix socket. */
  readonly host: string;
  readonly port: number;
}

export interface ConnectionString extends GivenSettings {
  /** In the order to try them. */
  readonly servers: readonly Server[];
  /** The servers, for messages. */
  readonly address: string;
  readonly database: string;
  readonly user: string;
  readonly password: string;
  readonly passwordFile: string;
  readonly applicationName: string;
  /** In seconds, for each server. 0 is no limit. */
  readonly connectTimeout: number;
  /** In seconds. 0 is none. */
  readonly keepAlive: number;
  readonly channelBinding: string;
  readonly requireAuth: string | undefined;
  readonly sslNegotiation: string | undefined;
  readonly mayBeStandby?: boolean;
  /** It reads the files anew, so that a renewed certificate is used. */
  tlsAttempts(): (ConnectionOptions | false)[];
}

function readWhole({ value, source }: Parameter, least: number, most: number): number {
  if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
  throw new UserError(`${source} is "${value}".`, `Give a whole number from ${least} to ${most}.`);
}

function readServers(parameters: Parameters): Server[] {
  const hosts = (parameters.get("host")?.value ?? "").split(",");
  const { value, source } = parameters.get("port") ?? { value: "", source: "" };
  const ports = value.split(",").map((port) => (port ? readWhole({ value: port, source }, 1, 65535) : 5432));
  if (ports.length > 1 && ports.length !== hosts.length) {
    throw new UserError(`${source} has ${ports.length} ports for ${hosts.length} hosts.`, "Give one, or one for each.");
  }
  return hosts.map((host, place) => ({ host: host || "localhost", port: ports[place] ?? ports[0] ?? 5432 }));
}

function readRequireAuth(given: Parameter | undefined): string | undefined {
  const method = "(password|md5|gss|sspi|scram-sha-256|none)";
  if (!given || new RegExp(`^(!?)${method}(,\\1${method})*$`).test(given.value)) return given?.value;
  throw new UserError(
    `${given.source} is "${given.value}".`,
    'List some of password, md5, scram-sha-256 and none, either all or none of them after a "!".',
  );
}

export const describeServer = ({ host, port }: Server): string => `${host.includes(":") ? `[${host}]` : host}:${port}`;

/** The one reading of a Postgres URL and the PG* variables. It follows libpq, and refuses by name what it cannot do. */
export function readConnectionString(url: string, env: Environment = process.env): ConnectionString {
  const parameters = readParameters(url, env);
  const value = (name: string): string | undefined => parameters.get(name)?.value;
  const seconds = (name: string): number | undefined => {
    const given = parameters.get(name);
    return given && readWhole(given, 0, 32_767);
  };
  const servers = readServers(parameters);
  const user = value("user") ?? userInfo().username;
  return {
    ...readGivenSettings(parameters),
    servers,
    address: servers.map(describeServer).join(),
    database: value("dbname") ?? user,
    user,
    password: value("password") ?? "",
    passwordFile: value("passfile") ?? join(homedir(), ".pgpass"),
    applicationName: value("application_name") ?? value("fallback_application_name") ?? "forc-index",
    connectTimeout: seconds("connect_timeout") ?? 10,
    keepAlive: value("keepalives") === "0" ? 0 : seconds("keepalives_idle") || 30,
    channelBinding: value("channel_binding") ?? "prefer",
    requireAuth: readRequireAuth(parameters.get("require_auth")),
    sslNegotiation: value("sslnegotiation"),
    tlsAttempts: () => readTlsAttempts(parameters),
  };
}
