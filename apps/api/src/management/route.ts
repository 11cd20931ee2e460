import type { Database } from "@forc-index/postgres";
import { checkName } from "@forc-index/project";
import type { DefaultQuotas } from "@forc-index/registry";
import { addressInput } from "@forc-index/sdk";
import type { Context } from "hono";
import { z } from "zod";
import type { Caller } from "./access/caller.ts";
import type { AccessRule } from "./access/rules.ts";
import type { UploadPlanner } from "./plan-upload.ts";

/** How the operator has set the service up for tenants. */
export interface Hosting {
  readonly signUp: "open" | "closed";
  /** Without a slash at the end. */
  readonly publicUrl: string | undefined;
  readonly namespacesPerAccount: number;
  readonly tokensPerAccount: number;
  readonly quotas: DefaultQuotas;
  /** Challenges and sign-ins together, from one client address. */
  readonly signInsPerMinute: number;
  /** To any route under /v1, from one client address. */
  readonly requestsPerSecond: number;
}

export interface Management extends Database, Hosting {
  readonly defaultQueryRate: number;
  readonly planUpload: UploadPlanner;
}

/** A name has one meaning in every path. `checkName` throws its own error, which says more than a validator's. */
export const pathParameters = z.object({
  namespace: z.string().transform((name) => checkName("namespace", name)),
  identifier: z.string().transform((name) => checkName("identifier", name)),
  address: addressInput,
  id: z
    .string()
    .regex(/^\d{1,9}$/, "expected a token's id, which is a number")
    .transform(Number),
});

type PathParameters = z.infer<typeof pathParameters>;

export interface RouteRequest<Path extends string, Access, Query, Body> {
  readonly caller: Access extends "public" ? undefined : Caller;
  readonly params: {
    readonly [Name in keyof PathParameters as Path extends `${string}:${Name}${string}`
      ? Name
      : never]: PathParameters[Name];
  };
  readonly query: Query;
  readonly body: Body;
  readonly context: Context;
}

/** All there is to say about a route. Serving, validating, checking access and OpenAPI all work from this. */
export interface Route<
  Path extends string = string,
  Access extends AccessRule = AccessRule,
  Query = unknown,
  Body = unknown,
  Reply = unknown,
> {
  readonly method: "get" | "post" | "put" | "patch" | "delete";
  /** Beneath /v1. */
  readonly path: Path;
  /** OpenAPI's operation id. */
  readonly name: string;
  readonly summary: string;
  readonly access: Access;
  /** Whether it counts against the rate of sign-ins. */
  readonly signsIn?: true;
  /** Whether it can take long enough that an account's calls should wait for each other. */
  readonly slow?: true;
  readonly query?: z.ZodType<Query> & z.ZodObject;
  readonly body?: z.ZodType<Body>;
  /** Describes a body that the route reads for itself. */
  readonly upload?: z.ZodType;
  /** Without one, the answer is 204. */
  readonly reply?: z.ZodType<Reply>;
  /** When it answers 201. */
  readonly created?: { readonly description: string; when(reply: Reply): boolean };
  handle(request: RouteRequest<Path, Access, Query, Body>, management: Management): Promise<NoInfer<Reply>>;
}

export function defineRoute<Path extends string, Access extends AccessRule, Query, Body, Reply = void>(
  route: Route<Path, Access, Query, Body, Reply>,
): Route {
  return route as unknown as Route;
}

/** The validator of the parameters that a path has. */
export function parametersOf(path: string): z.ZodObject {
  const entries = Object.entries(pathParameters.shape).filter(([name]) => path.split("/").includes(`:${name}`));
  return z.object(Object.fromEntries(entries));
}
