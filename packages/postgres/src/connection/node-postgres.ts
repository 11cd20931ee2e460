import { Duplex } from "node:stream";
import { type ConnectionString, readConnectionString } from "./connection-string.ts";
import type { DriverSocket, LoginSignal } from "./driver.ts";
import { openSession } from "./open-session.ts";
import type { SessionSettings } from "./session-settings.ts";

/** AuthenticationOk, then ReadyForQuery. */
const LOGGED_IN = Buffer.from("R\0\0\0\x08\0\0\0\0Z\0\0\0\x05I", "latin1");

/** Stands for a socket. The session behind it has logged in already, so it answers the driver's own login itself. */
class SessionStream extends Duplex {
  readonly #open: (signal: LoginSignal) => Promise<{ socket: DriverSocket }>;
  readonly #login: LoginSignal = { aborted: false, sockets: new Set() };
  #socket: DriverSocket | undefined;
  #hasAnswered = false;

  constructor(target: ConnectionString, settings: SessionSettings) {
    super();
    this.#open = (signal) => openSession(target, settings, signal);
  }

  connect(): void {
    this.#open(this.#login).then(
      ({ socket }) => {
        if (this.destroyed) return socket.destroy();
        this.#socket = socket;
        socket.ondata = (bytes): void => void this.push(Buffer.from(bytes));
        socket.onclose = (error): void => void this.destroy(error ?? undefined);
        this.emit("connect");
      },
      (error: Error) => this.destroy(error),
    );
  }

  /** `openSession` has set both. */
  setNoDelay(): void {}
  setKeepAlive(): void {}

  ref(): void {
    this.#socket?.ref();
  }

  unref(): void {
    this.#socket?.unref();
  }

  /** The driver takes all that arrives. */
  override _read(): void {}

  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    if (this.#hasAnswered) this.#socket?.write(bytes);
    else this.push(LOGGED_IN);
    this.#hasAnswered = true;
    done();
  }

  /** The driver sends a statement as several messages at once, which should go in one packet. */
  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this._write(Buffer.concat(writes.map(({ chunk }) => chunk)), "buffer", done);
  }

  override _final(done: () => void): void {
    if (this.#socket) this.#socket.end();
    else this.destroy();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#login.aborted = true;
    for (const socket of [this.#socket, ...this.#login.sockets]) socket?.destroy();
    done(error);
  }
}

export interface NodePostgresConnections {
  /** For `pg.Pool` and `pg.Client`. */
  readonly config: object;
  /** Cuts every connection, without waiting for the server. */
  destroy(): void;
}

/** Lets a library that uses the `pg` driver connect exactly as our own pools do. */
export function connectNodePostgres(url: string, settings: SessionSettings): NodePostgresConnections {
  const target = readConnectionString(url);
  const streams = new Set<Duplex>();
  function stream(): Duplex {
    const opened = new SessionStream(target, settings);
    streams.add(opened);
    return opened.once("close", () => streams.delete(opened));
  }
  return {
    // Or the driver would act on PGSSLMODE and PGSSLNEGOTIATION a second time.
    config: { stream, ssl: false, sslnegotiation: "postgres" },
    destroy(): void {
      for (const each of streams) each.destroy();
    },
  };
}
