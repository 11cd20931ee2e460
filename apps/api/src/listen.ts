import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { describeError, UserError } from "@forc-index/errors";
import { getRequestListener } from "@hono/node-server";
import type { Hono } from "hono";

const DRAIN_MS = 15_000;
/** Longer than load balancers keep an idle connection, or they would send requests into one that is closing. */
const KEEP_ALIVE_MS = 75_000;

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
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

export async function listen(
  app: Hono,
  { host, port, beforeDrain, afterDrain }: ListenOptions,
): Promise<RunningServer> {
  const answer = getRequestListener(app.fetch);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    // A client that is never idle would otherwise keep its connection until it is cut off in mid-request.
    if (!server.listening) response.setHeader("connection", "close");
    return answer(request, response);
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
