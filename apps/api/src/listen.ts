import { once } from "node:events";
import { createServer, IncomingMessage, type ServerResponse, STATUS_CODES } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { describeError, UserError } from "@forc-index/errors";
import type { ErrorReply } from "@forc-index/sdk";
import { getRequestListener } from "@hono/node-server";
import type { Hono } from "hono";

const DRAIN_MS = 15_000;
/** Longer than load balancers keep an idle connection, or they would send requests into one that is closing. */
const KEEP_ALIVE_MS = 75_000;
/** From a request's first byte to its last. It lets a bundle of the default quota through at 70 KB a second. */
const REQUEST_DEADLINE_MS = 120_000;

export type Upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

export interface ListenOptions {
  /** Takes the requests for a WebSocket. */
  readonly upgrade?: Upgrade;
  readonly host: string;
  readonly port: number;
  readonly requestDeadlineMs?: number;
  /** Ends whatever would keep a request open for ever. */
  readonly beforeDrain?: () => Promise<unknown>;
  /** Also runs if the port cannot be had. */
  readonly afterDrain: () => Promise<unknown>;
}

export interface RunningServer {
  readonly port: number;
  /** Lets the requests under way finish. */
  stop(): Promise<void>;
}

/** Node would also hand over requests that merely offer HTTP/2, as Java's client does. Those get a plain answer. */
class Request extends IncomingMessage {
  declare offersUpgrade: boolean | null;

  get upgrade(): boolean {
    return (
      Boolean(this.offersUpgrade) && (this.method === "CONNECT" || /^websocket$/i.test(this.headers.upgrade ?? ""))
    );
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }
}

/** Writes a whole reply to a socket that Node's server does not answer on. */
export function refuseSocket(socket: Duplex, status: number, reply: object): void {
  const body = JSON.stringify(reply);
  const headers = `connection: close\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(body)}`;
  socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
}

/** Answers a request that never arrived whole. Node's own answers have the same statuses, but give no cause. */
function refuse(socket: Duplex, { code = "" }: NodeJS.ErrnoException, deadlineMs: number): void {
  const refusals: Record<string, [number, string, string]> = {
    ERR_HTTP_REQUEST_TIMEOUT: [
      408,
      `The request did not arrive whole within ${deadlineMs / 1000} s.`,
      "Send it again.",
    ],
    HPE_HEADER_OVERFLOW: [431, "The request's URL and headers are too long.", "Send a long query by POST."],
  };
  const [status, message, hint] = refusals[code] ?? [400, "The request is not valid HTTP.", undefined];
  refuseSocket(socket, status, { error: { message, hint } } satisfies ErrorReply);
}

export async function listen(
  app: Hono,
  { host, port, requestDeadlineMs = REQUEST_DEADLINE_MS, upgrade, beforeDrain, afterDrain }: ListenOptions,
): Promise<RunningServer> {
  const answer = getRequestListener(app.fetch);
  const responses = new WeakMap<Duplex, ServerResponse>();
  const timeouts = {
    keepAliveTimeout: KEEP_ALIVE_MS,
    requestTimeout: requestDeadlineMs,
    connectionsCheckingInterval: Math.min(requestDeadlineMs, 1000),
  };
  const server = createServer({ ...timeouts, IncomingMessage: Request }, (request, response) => {
    responses.set(request.socket, response);
    // A client that is never idle would otherwise keep its connection until it is cut off in mid-request.
    if (!server.listening) response.setHeader("connection", "close");
    return answer(request, response);
  });
  if (upgrade) {
    server.on("upgrade", (request, socket, head) => {
      // From here on Node minds neither its errors nor a client that never closes its half.
      socket.on("error", () => socket.destroy()).once("finish", () => socket.destroy());
      upgrade(request, socket, head);
    });
  }
  server.on("clientError", (error, socket) => {
    const response = responses.get(socket);
    const isMidReply = response?.headersSent && !response.writableEnded;
    if (socket.writable && !isMidReply) refuse(socket, error, requestDeadlineMs);
    socket.destroy();
  });

  async function stop(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    await beforeDrain?.();
    await closed;
    clearTimeout(cutOff);
    clearInterval(sweep);
    await afterDrain();
  }

  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    await stop();
    throw new UserError(
      `Cannot listen on ${host}, port ${port}: ${describeError(cause)}.`,
      "Stop what is using it, or choose another --port or --host.",
      { cause },
    );
  }
  return { port: (server.address() as AddressInfo).port, stop };
}
