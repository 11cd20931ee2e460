import type { Replica } from "@forc-index/graphql";
import type { RegistryTransaction, Sql } from "@forc-index/postgres";
import { checkNameSyntax } from "@forc-index/project";
import type { DefaultQuotas } from "@forc-index/registry";
import { addressInput } from "@forc-index/sdk";
import type { Context } from "hono";
import { z } from "zod";
import type { Caller } from "./access/caller.ts";
import type { AccessRule } from "./access/rules.ts";
import type { Planner } from "./plan-upload.ts";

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

/** What a route works with outside its change. `sql` is for reading. */
export interface Management extends Hosting {
  readonly sql: Sql;
  readonly defaultQueryRate: number;
  readonly replica?: Pick<Replica, "lagMs">;
  readonly planUpload: Planner["planUpload"];
}

/** A name has one meaning in every path. `checkNameSyntax` throws its own error, which says more than a validator's. */
export const pathParameters = z.object({
  namespace: z.string().transform((name) => checkNameSyntax("namespace", name)),
  identifier: z.string().transform((name) => checkNameSyntax("identifier", name)),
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
interface RouteDescription<Path extends string, Access extends AccessRule, Query, Body, Reply> {
  /** Beneath /v1. */
  readonly path: Path;
  /** OpenAPI's operation id. */
  readonly name: string;
  readonly summary: string;
  readonly access: Access;
  /** Whether it counts against the rate of sign-ins. */
  readonly signsIn?: true;
  readonly query?: z.ZodType<Query> & z.ZodObject;
  readonly body?: z.ZodType<Body>;
  /** Without one, the answer is 204. */
  readonly reply?: z.ZodType<Reply>;
  /** When it answers 201. */
  readonly created?: { readonly description: string; when(reply: Reply): boolean };
}

export interface ReadRoute<
  Path extends string = string,
  Access extends AccessRule = AccessRule,
  Query = unknown,
  Reply = unknown,
> extends RouteDescription<Path, Access, Query, unknown, Reply> {
  readonly method: "get";
  handle(request: RouteRequest<Path, Access, Query, unknown>, management: Management): Promise<NoInfer<Reply>>;
}

/** Its steps run in the order in which they stand here. Only `change` is given a transaction to write in. */
export interface ChangeRoute<
  Path extends string = string,
  Access extends AccessRule = AccessRule,
  Query = unknown,
  Body = unknown,
  Reply = unknown,
  Prepared = unknown,
  Result = unknown,
> extends RouteDescription<Path, Access, Query, Body, Reply> {
  readonly method: "post" | "put" | "patch" | "delete";
  /** It skips the account's queue, which the bearer of a stolen token could keep full. */
  readonly revokes?: true;
  /** Describes a body that is a bundle. `prepare` gets its text. */
  readonly upload?: z.ZodType;
  /** Slow work, with no lock taken. What it reads may be out of date by the time of the change. */
  prepare?(
    request: RouteRequest<Path, Access, Query, Body> & { readonly upload: string },
    management: Management,
  ): Promise<Prepared>;
  /** Runs once `access` has been checked again, with the caller's rights and the path's namespace locked. */
  change(
    request: RouteRequest<Path, Access, Query, Body> & { readonly prepared: Prepared },
    transaction: RegistryTransaction,
    hosting: Hosting,
  ): Promise<Result>;
  /** What its line in the log says beyond the caller and the path. */
  logged?(result: Result, prepared: Prepared): object;
  /** Makes the reply, after the commit. Without it, the reply is what `change` returned. */
  respond?(
    request: RouteRequest<Path, Access, Query, Body> & { readonly result: Result },
    management: Management,
  ): Promise<NoInfer<Reply>>;
}

export type Route = ReadRoute | ChangeRoute;

export function defineRead<Path extends string, Access extends AccessRule, Query, Reply>(
  route: ReadRoute<Path, Access, Query, Reply>,
): Route {
  return route as unknown as Route;
}

export function defineChange<
  Path extends string,
  Access extends AccessRule,
  Query,
  Body,
  Prepared,
  Result,
  Reply = void,
>(route: ChangeRoute<Path, Access, Query, Body, Reply, Prepared, Result>): Route {
  return route as unknown as Route;
}

/** The validator of the parameters that a path has. */
export function parametersOf(path: string): z.ZodObject {
  const entries = Object.entries(pathParameters.shape).filter(([name]) => path.split("/").includes(`:${name}`));
  return z.object(Object.fromEntries(entries));
}
