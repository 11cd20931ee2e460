import { OpenApiGeneratorV31, type ResponseConfig, type RouteConfig } from "@asteasolutions/zod-to-openapi";
import { errorReply } from "@forc-index/sdk";
import type { z } from "zod";
import { ACCESS_RULES } from "./access/rules.ts";
import { parametersOf, type Route } from "./route.ts";

const asJson = (schema: z.ZodType): { "application/json": { schema: z.ZodType } } => ({
  "application/json": { schema },
});

const refusal: ResponseConfig = {
  description: "What went wrong, and what to do about it.",
  content: asJson(errorReply.meta({ id: "Error" })),
};

function describeRoute(route: Route): RouteConfig {
  const { method, path, name, summary, access, query, body, reply, created } = route;
  const input = route.method === "get" ? undefined : (body ?? route.upload);
  return {
    method,
    path: `/v1${path.replace(/:(\w+)/g, "{$1}")}`,
    operationId: name,
    summary,
    description: ACCESS_RULES[access],
    security: access === "public" ? [] : [{ token: [] }],
    request: { params: parametersOf(path), query, body: input && { required: true, content: asJson(input) } },
    responses: {
      ...(reply ? { 200: { description: "Done.", content: asJson(reply) } } : { 204: { description: "Done." } }),
      ...(reply && created && { 201: { description: created.description, content: asJson(reply) } }),
      default: refusal,
    },
  };
}

export function describeApi(routes: readonly Route[], version: string): object {
  return new OpenApiGeneratorV31([
    {
      type: "component",
      componentType: "securitySchemes",
      name: "token",
      component: { type: "http", scheme: "bearer" },
    },
    ...routes.map((route) => ({ type: "route" as const, route: describeRoute(route) })),
  ]).generateDocument({ openapi: "3.1.0", info: { title: "forc-index management API", version } });
}
