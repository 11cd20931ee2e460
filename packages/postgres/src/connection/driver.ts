import postgres from "postgres";
// postgres.js has no hook for a new connection. It has an option, `open`, that replaces the whole login, but exports
// neither the login that it replaces nor its protocol code. They are bundled, so the lock file fixes their version.
// @ts-expect-error It has no types.
import * as protocol from "../../../../node_modules/postgres/src/protocol.js";
// @ts-expect-error It has no types.
import { open } from "../../../../node_modules/postgres/src/startup.js";

export interface DriverSocket {
  ondata: (bytes: Buffer) => void;
  onclose: (error: Error | null) => void;
  /** Whether the bytes given to `ondata` are overwritten by the next read. */
  readonly shared: boolean;
  write(bytes: Buffer): boolean;
  ref(): void;
  unref(): void;
  end(): void;
  destroy(error?: Error): void;
}

/** A connection that has logged in and is ready for a query. */
export interface Session {
  readonly socket: DriverSocket;
  /** What the server reported at the login. */
  readonly parameters: Readonly<Record<string, string | undefined>>;
  /** What has arrived since. */
  readonly rest?: Buffer;
}

/** A pool that ends sets `aborted`, and destroys the sockets that are still logging in. */
export interface LoginSignal {
  aborted: boolean;
  readonly sockets: Set<DriverSocket>;
}

export function logIn(options: object, signal: LoginSignal): Promise<Session> {
  return open({ ...options, timers: { setTimeout, clearTimeout }, onnotice: false }, signal);
}

/** Runs statements on a session that no pool has yet. Returns the first value of the last row. */
export function runStatements({ socket, rest }: Session, text: string): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    let value: string | undefined;
    let failure: Error | undefined;
    function onMessage(code: number, bytes: Buffer, start: number, end: number): void {
      const type = String.fromCharCode(code);
      if (type === "D") value = bytes.toString("utf8", start + 11, start + 11 + bytes.readInt32BE(start + 7));
      else if (type === "E") failure = new postgres.PostgresError(protocol.error(bytes, start, end));
      else if (type === "Z" && failure) reject(failure);
      else if (type === "Z") resolve(value);
    }
    const messages = protocol.Frames(onMessage, socket.shared, reject);
    if (rest?.length) messages.push(rest);
    socket.ondata = (bytes): void => messages.push(bytes);
    socket.onclose = (error): void =>
      reject(failure ?? error ?? Object.assign(new Error("the connection was closed"), { code: "CONNECTION_CLOSED" }));
    socket.write(protocol.Query(text));
  });
}
