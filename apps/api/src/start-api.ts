import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { describeError, UserError } from "@forc-index/errors";
import { defaultQueryLimits, type QueryLimits } from "@forc-index/graphql";
import type { ErrorReply } from "@forc-index/sdk";
import { createChangeListener, openDatabase, openPool } from "@forc-index/store";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import type { Logger } from "pino";
import { createGraphQLRoutes } from "./graphql/routes.ts";
import { createManagementRoutes } from "./management/routes.ts";
import { RequestError } from "./request-error.ts";

export interface ApiOptions {
  readonly databaseUrl: string;
  readonly host: string;
  readonly port: number;
  /** Each is valid for every namespace. */
  readonly adminTokens: readonly string[];
  readonly queryLimits?: Partial<QueryLimits>;
  readonly logger: Logger;
}

export interface RunningApi {
  readonly port: number;
  /** Lets the requests under way finish. */
  stop(): Promise<void>;
}

const MANAGEMENT_CONNECTIONS = 3;
const DRAIN_MS = 5000;

/** The database must have been migrated. */
export async function startApi({
  databaseUrl,
  host,
  port,
  adminTokens,
  queryLimits,
  logger,
}: ApiOptions): Promise<RunningApi> {
  const limits = { ...defaultQueryLimits, ...queryLimits };
  const database = openDatabase(databaseUrl, MANAGEMENT_CONNECTIONS);
  const queryPool = openPool(databaseUrl, {
    connections: limits.connections,
    settings: { statement_timeout: limits.statementTimeoutMs, default_transaction_read_only: true },
  });
  const graphql = createGraphQLRoutes({
    sql: queryPool,
    listener: await createChangeListener(database.sql),
    logger,
    limits,
  });

  const app = new Hono()
    .get("/health", (context) => context.json({ status: "ok" }))
    .route("/api", graphql.routes)
    .route("/v1", createManagementRoutes(database, adminTokens))
    .notFound((context) => context.json({ error: { message: "There is no such route." } } satisfies ErrorReply, 404))
    .onError((error, context) => {
      if (error instanceof UserError) {
        const reply: ErrorReply = { error: { message: error.message, hint: error.hint } };
        return context.json(reply, error instanceof RequestError ? error.status : 400);
      }
      logger.error({ err: error, method: context.req.method, path: context.req.path }, "a request failed");
      return context.json(
        { error: { message: "The service had an error.", hint: "Try again." } } satisfies ErrorReply,
        500,
      );
    });
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));

  async function stop(): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    await graphql.close();
    await closed;
    clearTimeout(cutOff);
    clearInterval(sweep);
    await Promise.all([database.close(), queryPool.end({ timeout: 1 })]);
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
