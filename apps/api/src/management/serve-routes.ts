import { type Context, Hono } from "hono";
import type { Logger } from "pino";
import { clientAddress } from "../graphql/client-address.ts";
import { createRateLimiter } from "../graphql/request-rates.ts";
import { RequestError } from "../request-error.ts";
import { bearerOf, type Caller, createAdminCheck, findCaller, OPERATOR } from "./access/caller.ts";
import { checkAccess } from "./access/rules.ts";
import { createLines } from "./lines.ts";
import { readJson, validate } from "./read-input.ts";
import { type Management, parametersOf, type Route } from "./route.ts";

const BURST_SECONDS = 10;

export interface ServeOptions {
  readonly management: Management;
  readonly adminTokens: readonly string[];
  readonly trustedProxies: number;
  readonly logger: Logger;
}

/** The only way in which a management route is served, so none can go without its access rule. */
export function serveRoutes(routes: readonly Route[], options: ServeOptions): Hono {
  const { management, trustedProxies, logger } = options;
  const isAdmin = createAdminCheck(options.adminTokens);
  const [requests, signIns] = [createRateLimiter(BURST_SECONDS), createRateLimiter(60)];
  const inLine = createLines();

  function limitRate(context: Context, { signsIn }: Route): void {
    const client = clientAddress(context, trustedProxies);
    const wait =
      requests(client, management.requestsPerSecond) || (signsIn && signIns(client, management.signInsPerMinute / 60));
    if (!wait) return;
    context.header("retry-after", String(Math.ceil(wait)));
    throw new RequestError(429, "This client has sent too many requests.", `Try again in ${Math.ceil(wait)} s.`);
  }

  async function identify(context: Context, route: Route): Promise<Caller | undefined> {
    const secret = bearerOf(context.req.header("authorization"));
    if (route.access !== "public" && isAdmin(secret)) return OPERATOR;
    limitRate(context, route);
    return route.access === "public" ? undefined : await findCaller(management.sql, secret);
  }

  const app = new Hono();
  for (const route of routes) {
    const parameters = parametersOf(route.path);
    app.on(route.method, route.path, async (context) => {
      context.header("cache-control", "no-store");
      const caller = await identify(context, route);
      const params = validate("path", parameters, context.req.param());
      if (route.access !== "public") await checkAccess(management.sql, route.access, caller as Caller, params);
      const query = route.query && validate("query", route.query, context.req.query());
      const body = route.body && validate("body", route.body, await readJson(context));

      const handle = (): Promise<unknown> => route.handle({ caller, params, query, body, context }, management);
      const who = caller?.address ?? caller?.token?.namespace;
      const reply = await (route.slow && who ? inLine(who, handle) : handle());
      if (caller && route.method !== "get") {
        const by = { account: caller.address ?? "operator", tokenId: caller.token?.id };
        logger.info({ operation: route.name, ...params, ...by }, "a change was made");
      }
      if (!route.reply) return context.body(null, 204);
      // Parsing drops whatever the schema does not name, so nothing of a stored row leaks by accident.
      return context.json(route.reply.parse(reply) as object, route.created?.when(reply) ? 201 : 200);
    });
  }
  return app;
}
