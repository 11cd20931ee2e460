import { defaultQuotas } from "@forc-index/registry";
import type { Hono } from "hono";
import type { Hosting } from "./route.ts";
import { indexerRoutes } from "./routes/indexers.ts";
import { namespaceRoutes } from "./routes/namespaces.ts";
import { operationsRoutes } from "./routes/operations.ts";
import { serviceRoutes, withDescription } from "./routes/service.ts";
import { signInRoutes } from "./routes/sign-in.ts";
import { tokenRoutes } from "./routes/tokens.ts";
import { type ServeOptions, serveRoutes } from "./serve-routes.ts";

export const defaultHosting: Hosting = {
  signUp: "closed",
  publicUrl: undefined,
  namespacesPerAccount: 10,
  tokensPerAccount: 100,
  quotas: defaultQuotas,
  signInsPerMinute: 60,
  requestsPerSecond: 100,
};

/** To be mounted at /v1. */
export function createManagementRoutes(options: ServeOptions): Hono {
  const routes = [
    ...serviceRoutes,
    ...signInRoutes,
    ...tokenRoutes,
    ...namespaceRoutes,
    ...indexerRoutes,
    ...operationsRoutes,
  ];
  return serveRoutes(withDescription(routes), options);
}
