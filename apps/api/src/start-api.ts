import { UserError } from "@forc-index/errors";
import { type QueryLimits, watchReplica, withDefaultLimits } from "@forc-index/graphql";
import { openDatabase, openPool } from "@forc-index/postgres";
import { createChangeListener } from "@forc-index/registry";
import type { ErrorReply } from "@forc-index/sdk";
import { type Context, Hono } from "hono";
import { routePath } from "hono/route";
import type { Logger } from "pino";
import { createDashboardRoutes } from "./dashboard/routes.ts";
import { createMemberCheck } from "./graphql/member-check.ts";
import { createGraphQLRoutes } from "./graphql/routes.ts";
import { listen, type RunningServer } from "./listen.ts";
import { createManagementRoutes, defaultHosting } from "./management/management-routes.ts";
import { deriveStoredModel, type Planner, planUpload } from "./management/plan-upload.ts";
import type { Hosting } from "./management/route.ts";
import { createRequestMetrics } from "./operations/request-metrics.ts";
import { createOperations, type OperationsOptions } from "./operations/routes.ts";
import { startQueryMeter } from "./query-meter.ts";
import { RequestError } from "./request-error.ts";

export interface ApiOptions extends OperationsOptions {
  readonly host: string;
  readonly port: number;
  /** Of a streaming replica, for queries. */
  readonly readUrl?: string;
  readonly requestDeadlineMs?: number;
  /** Each is valid for every namespace. */
  readonly adminTokens: readonly string[];
  readonly hosting?: Partial<Hosting>;
  readonly queryLimits?: Partial<QueryLimits>;
  /** Default: on this thread, where a large upload holds up every query. */
  readonly planner?: Planner;
  readonly servesSql?: boolean;
  readonly logger: Logger;
}

export interface RunningApi extends RunningServer {
  /** All that it serves, as the router has it. */
  readonly routes: readonly { readonly method: string; readonly path: string }[];
}

const MANAGEMENT_CONNECTIONS = 3;
/** All subscribers share that connection. A statement that passes these is run again on the query pool. */
const TIP_TIME_LIMITS = { lock_timeout: 10, statement_timeout: 100 };

function answerError(error: Error, context: Context, logger: Logger): Response {
  if (error instanceof UserError) {
    const reply: ErrorReply = { error: { message: error.message, hint: error.hint } };
    const status = error instanceof RequestError ? error.status : 400;
    return context.json(reply, status, status === 401 ? { "www-authenticate": "Bearer" } : {});
  }
  logger.error({ err: error, method: context.req.method, route: routePath(context) }, "a request failed");
  return context.json(
    { error: { message: "The service had an error.", hint: "Try again." } } satisfies ErrorReply,
    500,
  );
}

/** The database must have been migrated. */
export async function startApi(options: ApiOptions): Promise<RunningApi> {
  const { databaseUrl, adminTokens, planner = { planUpload, deriveStoredModel }, servesSql, logger } = options;
  const limits = withDefaultLimits(options.queryLimits);
  const { requestsPerNamespace: defaultQueryRate, trustedProxies } = limits;
  const database = openDatabase(databaseUrl, MANAGEMENT_CONNECTIONS);
  const settings = { statement_timeout: limits.statementTimeoutMs, default_transaction_read_only: true };
  const queryPool = openPool(databaseUrl, { connections: limits.connections, settings });
  const tipSql = openPool(databaseUrl, { connections: 1, settings: { ...settings, ...TIP_TIME_LIMITS } });
  const { readUrl } = options;
  const replicaPools = readUrl
    ? [limits.connections, 1].map((connections) => openPool(readUrl, { connections, settings, mayBeStandby: true }))
    : [];
  const [readPool, probe] = replicaPools;
  const replica =
    readPool &&
    probe &&
    watchReplica(database.sql, readPool, probe, (err) =>
      logger.warn({ err }, "the replica cannot be used, so the primary answers"),
    );
  const listener = await createChangeListener(database.sql);
  const meter = await startQueryMeter({
    sql: database.sql,
    listener,
    defaultRate: defaultQueryRate,
    onError: (err) => logger.warn({ err }, "queries could not be counted"),
  });
  const operations = createOperations(options);
  const observe = createRequestMetrics(operations.registry);
  const graphql = createGraphQLRoutes({
    sql: queryPool,
    tipSql,
    replica,
    listener,
    logger,
    limits,
    servesSql,
    isMember: createMemberCheck(database.sql, adminTokens),
    modelOf: (bundle) => (bundle.mayBeLarge ? planner.deriveStoredModel(bundle) : deriveStoredModel(bundle)),
    namespaceRate: meter.rateOf,
    onRequest(report): void {
      meter.count(report);
      observe("graphql", report.status, report.milliseconds);
    },
  });
  const management = {
    ...database,
    ...defaultHosting,
    ...options.hosting,
    defaultQueryRate,
    replica,
    planUpload: planner.planUpload,
  };

  const app = new Hono()
    .route("/", operations.routes)
    .route("/api", graphql.routes)
    .use("/v1/*", async (context, next) => {
      const started = performance.now();
      await next();
      observe(routePath(context), context.res.status, performance.now() - started);
    })
    .route("/v1", createManagementRoutes({ management, adminTokens, trustedProxies, logger }))
    .route("/", createDashboardRoutes())
    .notFound((context) => context.json({ error: { message: "There is no such route." } } satisfies ErrorReply, 404))
    .onError((error, context) => answerError(error, context, logger));

  const server = await listen(app, {
    ...options,
    upgrade: graphql.upgrade,
    beforeDrain: graphql.close,
    afterDrain(): Promise<unknown> {
      meter.close();
      replica?.close();
      const pools = [queryPool, tipSql, ...replicaPools].map((pool) => pool.end({ timeout: 1 }));
      return Promise.all([database.close(), ...pools, operations.close()]);
    },
  });
  return { ...server, routes: app.routes };
}
