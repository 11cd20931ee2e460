import type { Database } from "@forc-index/postgres";
import { readNamespaces } from "@forc-index/registry";
import { type Context, Hono } from "hono";
import type { Logger } from "pino";
import { clientAddress } from "../graphql/client-address.ts";
import { createRateLimiter } from "../graphql/request-rates.ts";
import { RequestError } from "../request-error.ts";
import { changeIfAuthorized } from "./access/authorized-change.ts";
import { bearerOf, type Caller, createAdminCheck, findCaller, OPERATOR } from "./access/caller.ts";
import { checkAccess, type Target } from "./access/rules.ts";
import { createAccountQueues } from "./account-queues.ts";
import { bundleLimit } from "./describe-namespaces.ts";
import { readJson, validate } from "./read-input.ts";
import { createUploadReceiver } from "./receive-uploads.ts";
import { type ChangeRoute, type Management, parametersOf, type ReadRoute, type Route } from "./route.ts";

const BURST_SECONDS = 10;

export interface ServeOptions {
  readonly management: Management & Pick<Database, "registry">;
  readonly adminTokens: readonly string[];
  readonly trustedProxies: number;
  readonly logger: Logger;
}

const secretOf = (context: Context): string | undefined => bearerOf(context.req.header("authorization"));

type ValidRequest = Parameters<ReadRoute["handle"]>[0] & { readonly params: Target };

/** The only way in which a management route is served, so none can go without its access rule. */
export function serveRoutes(routes: readonly Route[], options: ServeOptions): Hono {
  const { trustedProxies, logger } = options;
  const { registry, ...management } = options.management;
  const isAdmin = createAdminCheck(options.adminTokens);
  const [requests, signIns] = [createRateLimiter(BURST_SECONDS), createRateLimiter(60)];
  // An account has at most one bundle with the planner, and one connection for its changes.
  const [queueForPlanner, queueForConnection] = [createAccountQueues(), createAccountQueues()];
  const receiveUpload = createUploadReceiver();

  function limitRate(context: Context, { signsIn }: Route): void {
    const client = clientAddress(context, trustedProxies);
    const wait =
      requests(client, management.requestsPerSecond) || (signsIn && signIns(client, management.signInsPerMinute / 60));
    if (!wait) return;
    context.header("retry-after", String(Math.ceil(wait)));
    throw new RequestError(429, "This client has sent too many requests.", `Try again in ${Math.ceil(wait)} s.`);
  }

  async function identify(context: Context, route: Route): Promise<Caller | undefined> {
    const secret = secretOf(context);
    if (route.access !== "public" && isAdmin(secret)) return OPERATOR;
    limitRate(context, route);
    if (route.access === "public") return undefined;
    const caller = await findCaller(management.sql, secret);
    if (caller.token?.scope !== "query") return caller;
    throw new RequestError(403, "This token is only for queries.", "Use the token that `forc index auth` gives.");
  }

  async function authorize({ access }: Route, caller: Caller | undefined, target: Target): Promise<void> {
    if (access === "public") return;
    await checkAccess(
      access,
      caller as Caller,
      target,
      async (name) => (await readNamespaces(management.sql, [name])).length > 0,
    );
  }

  async function prepareUpload(
    route: ChangeRoute,
    request: ValidRequest,
    account: string | undefined,
  ): Promise<unknown> {
    const { caller, params, context } = request;
    const [state] = await readNamespaces(management.sql, params.namespace ? [params.namespace] : []);
    const maxBytes = bundleLimit(state, caller as Caller, management.quotas);
    return await receiveUpload({ account, request: context.req.raw, maxBytes }, async (upload) => {
      if (upload === undefined) {
        throw new RequestError(
          413,
          `The bundle is over this namespace's quota of ${maxBytes.toLocaleString("en-US")} bytes.`,
          "Split it into several indexers.",
        );
      }
      return await queueForPlanner(account, async () => {
        // Only to spare the planner: the check that counts comes with the change.
        if (caller?.token) await authorize(route, await findCaller(management.sql, secretOf(context)), params);
        return await route.prepare?.({ ...request, upload }, management);
      });
    });
  }

  async function makeChange(route: ChangeRoute, request: ValidRequest): Promise<unknown> {
    const { caller, params } = request;
    const account = caller?.address ?? caller?.token?.namespace ?? undefined;
    const prepared = route.upload
      ? await prepareUpload(route, request, account)
      : await route.prepare?.({ ...request, upload: "" }, management);
    const result = await queueForConnection(route.revokes ? undefined : account, () =>
      changeIfAuthorized(registry, { rule: route.access, caller, target: params }, (transaction, current) =>
        route.change({ ...request, caller: current, prepared }, transaction, management),
      ),
    );
    const by = caller && { account: caller.address ?? "operator", tokenId: caller.token?.id };
    const more = route.logged?.(result, prepared);
    if (by || more) logger.info({ operation: route.name, ...params, ...by, ...more }, "a change was made");
    return route.respond ? await route.respond({ ...request, result }, management) : result;
  }

  const app = new Hono();
  for (const route of routes) {
    const parameters = parametersOf(route.path);
    app.on(route.method, route.path, async (context) => {
      context.header("cache-control", "no-store");
      const caller = await identify(context, route);
      const params = validate("path", parameters, context.req.param());
      await authorize(route, caller, params);
      const query = route.query && validate("query", route.query, context.req.query());
      const body = route.body && validate("body", route.body, await readJson(context.req.raw));

      const request = { caller, params, query, body, context };
      const reply = await (route.method === "get" ? route.handle(request, management) : makeChange(route, request));
      if (!route.reply) return context.body(null, 204);
      // Parsing drops whatever the schema does not name, so nothing of a stored row leaks by accident.
      return context.json(route.reply.parse(reply) as object, route.created?.when(reply) ? 201 : 200);
    });
  }
  return app;
}
