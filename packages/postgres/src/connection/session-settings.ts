import { UserError } from "@forc-index/errors";
import { type Environment, isKeyword, type Parameters } from "./parameters.ts";

export type SessionSettings = Readonly<Record<string, string | number | boolean>>;

/** What our statements rely on, whatever the server, database or role has. A pool may change one for itself. */
const FIXED: ReadonlyMap<string, string> = new Map(
  Object.entries({
    statement_timeout: "0",
    lock_timeout: "0",
    transaction_timeout: "0",
    idle_in_transaction_session_timeout: "0",
    idle_session_timeout: "0",
    default_transaction_isolation: "read committed",
    default_transaction_read_only: "off",
    default_transaction_deferrable: "off",
    client_encoding: "UTF8",
    timezone: "UTC",
    datestyle: "ISO, MDY",
    intervalstyle: "postgres",
    extra_float_digits: "1",
    bytea_output: "hex",
    search_path: "public",
    standard_conforming_strings: "on",
    backslash_quote: "safe_encoding",
    array_nulls: "on",
    transform_null_equals: "off",
    quote_all_identifiers: "off",
    row_security: "on",
    gin_fuzzy_search_limit: "0",
    default_table_access_method: "heap",
    exit_on_error: "off",
    client_min_messages: "warning",
    // Compiling a plan costs more than any of our statements gains by it.
    jit: "off",
  }),
);

/** With these, Postgres soon ends the statements of a client that is gone. It refuses them on some systems. */
export const CLIENT_CHECKS: SessionSettings = {
  client_connection_check_interval: 2000,
  tcp_keepalives_idle: 30,
  tcp_keepalives_interval: 10,
  tcp_keepalives_count: 3,
};

/** Any other Postgres takes these as settings that it does not know. The operator's own go over them. */
const FOR_CITUS: SessionSettings = { "citus.propagate_set_commands": "local", "citus.node_connection_timeout": 2000 };

export interface GivenSettings {
  readonly settings: SessionSettings;
  /** The words of `options` that set nothing. A provider's proxy may route by them. */
  readonly startupOptions: string;
}

const OPTION = /(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)|(?:\\.|\S)+/gs;

/** The operator's own Postgres settings: those in `options`, and any URL parameter that libpq does not have. */
export function readGivenSettings(parameters: Parameters): GivenSettings {
  const settings = new Map<string, string>();
  function add(name: string, value: string, source: string): void {
    const fixed = FIXED.get(name.toLowerCase());
    if (fixed === undefined) settings.set(name.toLowerCase(), value);
    else if (fixed.toLowerCase() !== value.toLowerCase()) {
      throw new UserError(`${source} sets ${name}, which forc-index sets for itself.`, "Leave it out.");
    }
  }
  const others: string[] = [];
  const options = parameters.get("options");
  for (const [word, name, value = ""] of options?.value.matchAll(OPTION) ?? []) {
    if (options && name) add(name.replaceAll("-", "_"), value.replace(/\\(.)/gs, "$1"), options.source);
    else others.push(word);
  }
  for (const [name, { value }] of parameters) if (!isKeyword(name)) add(name, value, "DATABASE_URL");
  return { settings: Object.fromEntries(settings), startupOptions: others.join(" ") };
}

/** People keep these set for psql, and they only change how values are written, so they are no reason to stop. */
export function findOverriddenVariables(env: Environment): string[] {
  return Object.entries({ PGTZ: "timezone", PGDATESTYLE: "datestyle", PGCLIENTENCODING: "client_encoding", PGGEQO: "" })
    .filter(([variable, name]) => env[variable] && env[variable].toLowerCase() !== FIXED.get(name)?.toLowerCase())
    .map(([variable]) => `${variable} has no effect on forc-index's sessions.`);
}

/** It reads the same whatever `standard_conforming_strings` is. */
const literal = (text: string): string => `E'${text.replace(/['\\]/g, "$&$&")}'`;

export function printSettings(settings: SessionSettings): string {
  const calls = Object.entries(settings).map(
    ([name, value]) => `pg_catalog.set_config(${literal(name)}, ${literal(String(value))}, false)`,
  );
  return `select ${calls.join(", ")}`;
}

/** A session's first statements. Poolers refuse or drop settings that are sent with the login. */
export function printSessionStart(settings: SessionSettings, majorVersion: number): string {
  const all = new Map<string, SessionSettings[string]>([...FIXED, ...Object.entries({ ...FOR_CITUS, ...settings })]);
  if (majorVersion < 17) all.delete("transaction_timeout");
  // The role's own time limit and isolation level would otherwise apply to this very statement.
  return `set statement_timeout = 0; set transaction isolation level read committed;
    ${printSettings(Object.fromEntries(all))}`;
}
