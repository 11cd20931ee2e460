import { describeError, UserError } from "@forc-index/errors";
import postgres from "postgres";
import { type ConnectionString, describeServer, type Server } from "./connection-string.ts";
import { type LoginSignal, logIn, runStatements, type Session } from "./driver.ts";
import { CLIENT_CHECKS, printSessionStart, printSettings, type SessionSettings } from "./session-settings.ts";

const OLDEST_VERSION = 14;

type Failure = Error & { code?: string; syscall?: string };

/** Whether the other of TLS and no TLS might fare better. */
function mayDependOnTls(error: Failure): boolean {
  if (error instanceof postgres.PostgresError) return /^(28|08)/.test(error.code);
  return error.code !== "CONNECT_TIMEOUT" && error.syscall !== "connect" && error.syscall !== "getaddrinfo";
}

/** The last error, with what each of them says. */
function joinErrors(errors: readonly Failure[]): Failure {
  const last = errors.at(-1) as Failure;
  const messages = new Set(errors.map((error) => (error instanceof UserError ? error.message : describeError(error))));
  return Object.assign(last, { message: [...messages].join("; ") });
}

async function logInTo(target: ConnectionString, { host, port }: Server, signal: LoginSignal): Promise<Session> {
  const path = host.startsWith("/") && `${host}/.s.PGSQL.${port}`;
  const options = {
    host: [host],
    port: [port],
    path,
    user: target.user,
    pass: target.password,
    passfile: target.passwordFile,
    database: target.database,
    connect_timeout: target.connectTimeout,
    keep_alive: target.keepAlive,
    sslnegotiation: target.sslNegotiation,
    channel_binding: target.channelBinding,
    require_auth: target.requireAuth,
    connection: { application_name: target.applicationName, options: target.startupOptions },
  };
  const errors: Failure[] = [];
  for (const ssl of path ? [false] : target.tlsAttempts()) {
    try {
      return await logIn({ ...options, ssl }, signal);
    } catch (error) {
      errors.push(error as Failure);
      if (signal.aborted || !mayDependOnTls(error as Failure)) break;
    }
  }
  const telling = errors.filter(({ code }) => code !== "SSL_NOT_SUPPORTED");
  throw joinErrors(telling.length > 0 ? telling : errors);
}

async function prepare(
  session: Session,
  where: string,
  settings: SessionSettings | undefined,
  mayBeStandby = false,
): Promise<void> {
  const version = session.parameters.server_version ?? "";
  const majorVersion = Number.parseInt(version, 10);
  if (majorVersion < OLDEST_VERSION) {
    throw new UserError(
      `Postgres at ${where} is version ${version}, and forc-index needs ${OLDEST_VERSION} or newer.`,
      "Upgrade it, or leave DATABASE_URL out to use the embedded one.",
    );
  }
  const start = settings ? `${printSessionStart(settings, majorVersion)};` : "";
  if ((await runStatements(session, `${start} show in_hot_standby`)) === "on" && !mayBeStandby) {
    throw new UserError(
      `Postgres at ${where} is a standby (in_hot_standby is on), which can neither write nor LISTEN.`,
      "Point DATABASE_URL at the primary.",
    );
  }
  const checks = Object.entries(CLIENT_CHECKS).filter(([name]) => settings && !(name in settings));
  if (checks.length === 0) return;
  await runStatements({ ...session, rest: undefined }, printSettings(Object.fromEntries(checks))).catch((error) => {
    if (!(error instanceof postgres.PostgresError && error.severity === "ERROR")) throw error;
  });
}

async function openOn(
  target: ConnectionString,
  server: Server,
  settings: SessionSettings | undefined,
  signal: LoginSignal,
): Promise<Session> {
  const session = await logInTo(target, server, signal);
  const { socket } = session;
  // A pooler logs a client in by itself, and looks for a server only at the first statement.
  const giveUp = (): void =>
    socket.destroy(
      new UserError(
        `Postgres at ${describeServer(server)} accepted the login, and then did not answer for ${target.connectTimeout} s.`,
        "If it is pgbouncer, raise its pool_size.",
      ),
    );
  const timer = target.connectTimeout ? setTimeout(giveUp, target.connectTimeout * 1000) : undefined;
  signal.sockets.add(socket);
  try {
    await prepare(
      session,
      describeServer(server),
      settings && { ...target.settings, ...settings },
      target.mayBeStandby,
    );
    return { ...session, rest: undefined };
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
    signal.sockets.delete(socket);
  }
}

/**
 * Every connection of every pool begins here: it logs in to the first server that is a primary, and sets what the
 * session relies on. Without `settings` it sets nothing, for a session that a pooler may share with other clients.
 */
export async function openSession(
  target: ConnectionString,
  settings: SessionSettings | undefined,
  signal: LoginSignal,
): Promise<Session> {
  const errors: Failure[] = [];
  for (const server of target.servers) {
    try {
      return await openOn(target, server, settings, signal);
    } catch (error) {
      errors.push(error as Failure);
      if (signal.aborted) break;
    }
  }
  throw joinErrors(errors);
}
