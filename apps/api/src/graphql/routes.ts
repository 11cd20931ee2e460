import {
  createQueryService,
  defaultQueryLimits,
  type ErrorCode,
  type QueryLimits,
  type QueryServiceOptions,
  queryError,
  statusOf,
  type Target,
} from "@forc-index/graphql";
import type { Sql } from "@forc-index/postgres";
import type { ChangeListener } from "@forc-index/registry";
import { type Context, Hono } from "hono";
import type { Logger } from "pino";
import { refuseSocket, type Upgrade } from "../listen.ts";
import { clientAddress, clientOf } from "./client-address.ts";
import { answerGraphQL } from "./graphql-answer.ts";
import { type Answer, CORS, startHttpCall } from "./http-call.ts";
import type { MemberCheck } from "./member-check.ts";
import { createOpenRequests } from "./open-requests.ts";
import { createRateLimiter } from "./request-rates.ts";
import { answerExport, answerSql } from "./table-answers.ts";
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
  readonly tipSql?: Sql;
  readonly replica?: QueryServiceOptions["replica"];
  readonly listener: ChangeListener;
  readonly logger: Logger;
  readonly limits?: Partial<QueryLimits>;
  /** A namespace's own requests a second. It is asked at every request, so it must answer from memory. */
  readonly namespaceRate?: (namespace: string) => number | undefined;
  readonly onRequest?: (report: GraphQLRequestReport) => void;
  /** Derives the tables from a stored bundle. */
  readonly modelOf: QueryServiceOptions["modelOf"];
  readonly isMember: MemberCheck;
  readonly servesSql?: boolean;
}

export interface GraphQLRoutes {
  readonly routes: Hono;
  readonly upgrade: Upgrade;
  /** Ends subscriptions and waits, which would keep the server from closing. */
  close(): Promise<void>;
}

const NAME = /^[a-z][a-z0-9_-]{0,30}$/;
/** The same addresses as the routes have. */
const SOCKET_PATH = /^\/api(?:\/graph)?\/([^/?]+)(?:\/([^/?]+)(\/v1\/graphql)?)?\/?(?:\?|$)/;

function answerPreflight({ req }: Context): Response {
  const headers = {
    ...CORS,
    "access-control-allow-methods": "GET, POST",
    "access-control-allow-headers": req.header("access-control-request-headers") ?? "content-type",
    "access-control-max-age": "86400",
  };
  return new Response(null, { status: 204, headers });
}

/** All that reads the rows of indexers and namespaces, to be mounted at /api. */
export function createGraphQLRoutes(options: GraphQLRoutesOptions): GraphQLRoutes {
  const { sql, listener, logger, namespaceRate, onRequest, modelOf, isMember, servesSql = false } = options;
  const limits = { ...defaultQueryLimits, ...options.limits };
  const report = (error: unknown): void => logger.error({ err: error }, "a GraphQL request failed");
  const service = createQueryService({
    sql,
    tipSql: options.tipSql,
    replica: options.replica,
    listener,
    limits,
    modelOf,
    report,
  });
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

  async function serve(context: Context, answer: Answer, dialect?: Target["dialect"]): Promise<Response> {
    if (context.req.method === "OPTIONS") return answerPreflight(context);
    const started = performance.now();
    const { namespace = "", identifier } = context.req.param();
    const target: Target = { namespace, identifier, dialect };
    let code: ErrorCode | undefined;
    const fail = (reason: unknown): void => {
      code = reason as ErrorCode;
    };
    const respond = async (): Promise<Response> => {
      const client = clientAddress(context, limits.trustedProxies);
      admit(target, client, context);
      return await answer({
        ...(await startHttpCall({ limits, openRequests, isMember }, context, target, client)),
        fail,
      });
    };
    const response = await respond().catch((error: unknown) => {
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
    isMember,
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

  const [ours, withOriginal] = [answerGraphQL(service), answerGraphQL(service, true)];
  const answers: readonly (readonly [path: string, answer: Answer, dialect?: "hasura"])[] = [
    ["/:namespace/:identifier/v1/graphql", ours, "hasura"],
    ["/:namespace/:identifier/export/:table", answerExport(service)],
    ["/sql/:namespace/:identifier", answerSql(service, servesSql)],
    ["/playground/:namespace/:identifier", withOriginal],
    ["/graph/:namespace/:identifier", withOriginal],
    ["/graph/:namespace", withOriginal],
    ["/:namespace/:identifier", ours],
    ["/:namespace", ours],
  ];
  const routes = new Hono();
  for (const [path, answer, dialect] of answers)
    for (const each of [path, `${path}/`]) routes.all(each, (context) => serve(context, answer, dialect));
  return {
    routes,
    upgrade,
    async close(): Promise<void> {
      openRequests.close();
      service.close();
    },
  };
}
