import { UserError } from "@forc-index/errors";

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Parameter {
  readonly value: string;
  /** Where it was given, for errors: "DATABASE_URL's sslmode" or "PGSSLMODE". */
  readonly source: string;
}

export type Parameters = ReadonlyMap<string, Parameter>;

interface Keyword {
  readonly variable?: string;
  /** The values that work, if not all do. With none, the keyword is refused. */
  readonly choices?: readonly string[];
}

const TLS_VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

/** Every keyword of libpq 18. */
const KEYWORDS: ReadonlyMap<string, Keyword> = new Map(
  Object.entries({
    host: { variable: "PGHOST" },
    port: { variable: "PGPORT" },
    dbname: { variable: "PGDATABASE" },
    user: { variable: "PGUSER" },
    password: { variable: "PGPASSWORD" },
    passfile: { variable: "PGPASSFILE" },
    require_auth: { variable: "PGREQUIREAUTH" },
    channel_binding: { variable: "PGCHANNELBINDING", choices: ["disable", "prefer", "require"] },
    connect_timeout: { variable: "PGCONNECT_TIMEOUT" },
    options: { variable: "PGOPTIONS" },
    application_name: { variable: "PGAPPNAME" },
    fallback_application_name: {},
    keepalives: { choices: ["0", "1"] },
    keepalives_idle: {},
    sslmode: { variable: "PGSSLMODE", choices: ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"] },
    sslnegotiation: { variable: "PGSSLNEGOTIATION", choices: ["postgres", "direct"] },
    sslrootcert: { variable: "PGSSLROOTCERT" },
    sslcrl: { variable: "PGSSLCRL" },
    sslcert: { variable: "PGSSLCERT" },
    sslkey: { variable: "PGSSLKEY" },
    sslpassword: {},
    sslcertmode: { variable: "PGSSLCERTMODE", choices: ["disable", "allow"] },
    sslsni: { variable: "PGSSLSNI", choices: ["0", "1"] },
    sslcompression: { variable: "PGSSLCOMPRESSION", choices: ["0"] },
    ssl_min_protocol_version: { variable: "PGSSLMINPROTOCOLVERSION", choices: TLS_VERSIONS },
    ssl_max_protocol_version: { variable: "PGSSLMAXPROTOCOLVERSION", choices: TLS_VERSIONS },
    // Whichever is given, a standby is passed over.
    target_session_attrs: { variable: "PGTARGETSESSIONATTRS", choices: ["any", "read-write", "primary"] },
    load_balance_hosts: { variable: "PGLOADBALANCEHOSTS", choices: ["disable"] },
    gssencmode: { variable: "PGGSSENCMODE", choices: ["disable", "prefer"] },
    gssdelegation: { variable: "PGGSSDELEGATION", choices: ["0"] },
    min_protocol_version: { variable: "PGMINPROTOCOLVERSION", choices: ["3.0"] },
    max_protocol_version: { variable: "PGMAXPROTOCOLVERSION", choices: ["3.0", "3.2", "latest"] },
    hostaddr: { variable: "PGHOSTADDR", choices: [] },
    service: { variable: "PGSERVICE", choices: [] },
    requiressl: { variable: "PGREQUIRESSL", choices: [] },
    requirepeer: { variable: "PGREQUIREPEER", choices: [] },
    sslcrldir: { variable: "PGSSLCRLDIR", choices: [] },
    krbsrvname: { variable: "PGKRBSRVNAME", choices: [] },
    gsslib: { variable: "PGGSSLIB", choices: [] },
    ...Object.fromEntries(
      `replication keepalives_interval keepalives_count tcp_user_timeout sslkeylogfile scram_client_key
       scram_server_key oauth_issuer oauth_client_id oauth_client_secret oauth_scope`
        .split(/\s+/)
        .map((name) => [name, { choices: [] }]),
    ),
  }),
);

export const isKeyword = (name: string): boolean => KEYWORDS.has(name);

const URL_FORM = /^postgres(?:ql)?:\/\/(?:([^:/?]*)(?::([^/?]*))?@)?([^/?@]*)(?:\/([^?@]*))?(?:\?(.*))?$/is;
const HOST_FORM = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/;

/** The URL is never shown, as it may hold a password. */
function notAUrl(): UserError {
  return new UserError(
    "DATABASE_URL is not a postgres:// URL.",
    "Percent-encode any special characters in its password.",
  );
}

/** A "%" that starts no escape stands for itself. */
function decode(text = ""): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** `new URL` cannot read several hosts, or a user with no host. */
function splitUrl(url: string): [name: string, value: string][] {
  const [, user, password, authority, database, query = ""] = URL_FORM.exec(url.trim()) ?? [];
  if (authority === undefined) throw notAUrl();
  const hosts = authority.split(",").map((host) => {
    const [whole, bracketed, plain, port = ""] = HOST_FORM.exec(host) ?? [];
    if (whole === undefined) throw notAUrl();
    return { name: decode(bracketed ?? plain), port };
  });
  const pairs = query.split("&").flatMap((pair): [string, string][] => {
    const [, name, value] = /^([\w.%-]+)=(.*)$/s.exec(pair) ?? [];
    if (pair && !name) throw notAUrl();
    return name ? [[decode(name), decode(value)]] : [];
  });
  return [
    ["user", decode(user)],
    ["password", decode(password)],
    ["host", hosts.map(({ name }) => name).join()],
    ["port", hosts.some(({ port }) => port) ? hosts.map(({ port }) => port).join() : ""],
    ["dbname", decode(database)],
    ...pairs,
  ];
}

/** `ssl` is what many Node programs call `sslmode`. */
const SSL_ALIASES = new Map(Object.entries({ true: "verify-full", false: "disable" }));

/** What the URL says, and for what it leaves out, libpq's environment variables. */
export function readParameters(url: string, env: Environment): Parameters {
  const parameters = new Map<string, Parameter>();
  for (const [name, { variable }] of KEYWORDS) {
    const value = variable && env[variable];
    if (variable && value) parameters.set(name, { value, source: variable });
  }
  for (const [name, value] of splitUrl(url)) {
    const source = `DATABASE_URL's ${name}`;
    if (value && name === "ssl") parameters.set("sslmode", { value: SSL_ALIASES.get(value) ?? value, source });
    else if (value) parameters.set(name, { value, source });
  }
  for (const [name, { value, source }] of parameters) {
    const choices = KEYWORDS.get(name)?.choices;
    if (!choices || choices.includes(value)) continue;
    throw choices.length === 0
      ? new UserError(`${source} is not supported.`, "Leave it out.")
      : new UserError(`${source} is "${value}".`, `Give one of: ${choices.join(", ")}.`);
  }
  return parameters;
}

/** For an embedded Postgres: the variables are meant for other servers. */
export function forgetConnectionVariables(env: Record<string, string | undefined>): void {
  for (const name of Object.keys(env)) if (/^PG[A-Z]/.test(name)) delete env[name];
}
