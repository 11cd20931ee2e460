import {
  type Call,
  createProtocol,
  createQueryService,
  defaultQueryLimits,
  type ErrorCode,
  type QueryLimits,
  queryError,
  statusOf,
  type Target,
} from "@forc-index/graphql";
import type { Sql } from "@forc-index/postgres";
import { parseBundle, planIndexer } from "@forc-index/project";
import type { ChangeListener } from "@forc-index/registry";
import type { Model } from "@forc-index/schema";
import type { HttpBindings } from "@hono/node-server";
import { type Context, Hono } from "hono";
import type { Logger } from "pino";
import { refuseSocket, type Upgrade } from "../listen.ts";
import { clientAddress, clientOf } from "./client-address.ts";
import { createEventStream } from "./event-stream.ts";
import { renderGraphiQL, wantsGraphiQL } from "./graphiql-page.ts";
import { createOpenRequests } from "./open-requests.ts";
import { readBody } from "./request-body.ts";
import { createRateLimiter } from "./request-rates.ts";
import { createWebSockets } from "./websockets.ts";

export interface GraphQLRequestReport {
  /** As the URL spells them, whether or not they exist. */
  readonly namespace: string;
  readonly identifier?: string;
  readonly status: number;
  readonly code: ErrorCode | undefined;
  /** For a subscription, until its reply starts. */
  readonly milliseconds: number;
}

export interface GraphQLRoutesOptions {
  /** For queries alone: read-only, with the limits' `connections` and `statementTimeoutMs`. */
  readonly sql: Sql;
  readonly listener: ChangeListener;
  readonly logger: Logger;
  readonly limits?: Partial<QueryLimits>;
  /** A namespace's own requests a second. It is asked at every request, so it must answer from memory. */
  readonly namespaceRate?: (namespace: string) => number | undefined;
  readonly onRequest?: (report: GraphQLRequestReport) => void;
  /** Derives the tables from a stored bundle. */
  readonly modelOf?: (bundle: unknown) => Model;
}

export interface GraphQLRoutes {
  readonly routes: Hono;
  readonly upgrade: Upgrade;
  /** Ends subscriptions and waits, which would keep the server from closing. */
  close(): Promise<void>;
}

const NAME = /^[a-z][a-z0-9_-]{0,30}$/;
const HASURA_PATH = "/:namespace/:identifier/v1/graphql";
/** The same addresses as the routes have. */
const SOCKET_PATH = /^\/api(?:\/graph)?\/([^/?]+)(?:\/([^/?]+)(\/v1\/graphql)?)?\/?(?:\?|$)/;
const CORS = { "access-control-allow-origin": "*", "access-control-expose-headers": "retry-after" };

/** The socket's side of a call. A request that was made within the process has none. */
function connectionOf({ env }: Context): Pick<Call, "isAbandoned" | "onFinished" | "disconnect"> {
  const { incoming, outgoing } = (env ?? {}) as Partial<HttpBindings>;
  return {
    isAbandoned: () => outgoing?.destroyed === true,
    onFinished: (callback) => (outgoing && !outgoing.destroyed ? outgoing.once("close", callback) : callback()),
    disconnect: () => incoming?.socket.destroy(),
  };
}

function answerPreflight({ req }: Context): Response {
  const headers = {
    ...CORS,
    "access-control-allow-methods": "GET, POST",
    "access-control-allow-headers": req.header("access-control-request-headers") ?? "content-type",
    "access-control-max-age": "86400",
  };
  return new Response(null, { status: 204, headers });
}

/** The public GraphQL API of every indexer and namespace, to be mounted at /api. */
export function createGraphQLRoutes(options: GraphQLRoutesOptions): GraphQLRoutes {
  const { sql, listener, logger, namespaceRate, onRequest } = options;
  const { modelOf = (bundle: unknown, layout: number): Model => planIndexer(parseBundle(bundle), layout).model } =
    options;
  const limits = { ...defaultQueryLimits, ...options.limits };
  const report = (error: unknown): void => logger.error({ err: error }, "a GraphQL request failed");
  const service = createQueryService({ sql, listener, limits, modelOf, report });
  const protocol = createProtocol();
  const openRequests = createOpenRequests(limits);
  const [clientRates, namespaceRates] = [
    createRateLimiter(limits.burstSeconds),
    createRateLimiter(limits.burstSeconds),
  ];

  function admit({ namespace, identifier }: Target, client: string, context?: Context): void {
    const check = (wait: number, who: string, rate: number): void => {
      if (wait === 0) return;
      context?.header("retry-after", String(Math.ceil(Math.min(wait, 3600))));
      throw queryError("RATE_LIMITED", `${who} is over its limit of ${rate} requests a second. Slow down.`);
    };
    check(clientRates(client, limits.requestsPerClient), "This client", limits.requestsPerClient);
    if (!NAME.test(namespace) || !NAME.test(identifier ?? namespace)) {
      throw queryError(
        "NOT_FOUND",
        "There is no such indexer. Its URL is /api/<namespace>/<identifier>, in lower case.",
      );
    }
    const rate = namespaceRate?.(namespace) ?? limits.requestsPerNamespace;
    check(namespaceRates(namespace, rate), `The namespace ${namespace}`, rate);
  }

  async function answer(context: Context, target: Target, fail: (code: unknown) => void): Promise<Response> {
    const { req } = context;
    const client = clientAddress(context, limits.trustedProxies);
    admit(target, client, context);
    if (wantsGraphiQL(context)) {
      return renderGraphiQL(
        context,
        [target.namespace, target.identifier].filter(Boolean).join("/"),
        await service.firstQuery(target),
      );
    }

    let open: AbortController | undefined;
    const end = (): void => open?.abort();
    const stayOpen = (): AbortSignal => {
      if (!open) req.raw.signal.addEventListener("abort", end);
      open ??= openRequests.open(target.namespace, client);
      if (req.raw.signal.aborted) end();
      return open.signal;
    };
    const events = createEventStream(end);
    const call = { ...target, ...connectionOf(context), client, stayOpen, drained: events.drained };
    const request = {
      url: req.url,
      method: req.method,
      accept: req.header("accept"),
      contentType: req.header("content-type"),
      body: req.method === "POST" ? await readBody(req, limits.maxBodyBytes) : undefined,
    };
    const { status, headers, body } = await protocol(request, async (parameters) => {
      const result = await service.execute(call, parameters);
      if ("errors" in result) fail(result.errors?.[0]?.extensions.code);
      return result;
    });
    if (typeof body === "string") {
      end();
      return new Response(body, { status, headers: { ...headers, ...CORS, vary: "accept" } });
    }
    // nginx would otherwise hold events back until it has a buffer full.
    return new Response(events.open(body), { status, headers: { ...headers, ...CORS, "x-accel-buffering": "no" } });
  }

  async function serve(context: Context, dialect?: Target["dialect"]): Promise<Response> {
    if (context.req.method === "OPTIONS") return answerPreflight(context);
    const started = performance.now();
    const target = { ...context.req.param(), dialect } as unknown as Target;
    let code: ErrorCode | undefined;
    const fail = (reason: unknown): void => {
      code = reason as ErrorCode;
    };
    const response = await answer(context, target, fail).catch((error: unknown) => {
      const errors = service
        .explain(error)
        .map(({ message, extensions }) => ({ message, extensions: { code: extensions.code } }));
      fail(errors[0]?.extensions.code);
      return context.json({ errors }, statusOf(code as ErrorCode), CORS);
    });
    onRequest?.({ ...target, status: response.status, code, milliseconds: performance.now() - started });
    return response;
  }

  const accept = createWebSockets({
    service,
    openRequests,
    limits,
    admit,
    onOperation(target, errors, milliseconds): void {
      const code = errors?.[0]?.extensions.code as ErrorCode | undefined;
      onRequest?.({ ...target, status: code ? statusOf(code) : 200, code, milliseconds });
    },
  });

  const upgrade: Upgrade = (request, socket, head) => {
    const [, namespace = "", identifier, hasura] = SOCKET_PATH.exec(request.url ?? "") ?? [];
    const target: Target = { namespace, identifier, dialect: hasura ? "hasura" : undefined };
    const client = clientOf(
      request.headersDistinct["x-forwarded-for"]?.join(),
      request.socket.remoteAddress,
      limits.trustedProxies,
    );
    try {
      admit(target, client);
      accept(request, socket, head, target, client);
    } catch (error) {
      const [{ message, extensions } = queryError("UNAVAILABLE", "")] = service.explain(error);
      refuseSocket(socket, statusOf(extensions.code as ErrorCode), {
        errors: [{ message, extensions: { code: extensions.code } }],
      });
      socket.end();
    }
  };

  const routes = new Hono();
  for (const path of [
    HASURA_PATH,
    "/graph/:namespace/:identifier",
    "/graph/:namespace",
    "/:namespace/:identifier",
    "/:namespace",
  ]) {
    for (const each of [path, `${path}/`])
      routes.all(each, (context) => serve(context, path === HASURA_PATH ? "hasura" : undefined));
  }
  return {
    routes,
    upgrade,
    async close(): Promise<void> {
      openRequests.close();
      service.close();
    },
  };
}
