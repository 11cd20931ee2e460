import type { Call, ErrorCode, QueryLimits, Target } from "@forc-index/graphql";
import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import { type MemberCheck, watchMembership } from "./member-check.ts";
import type { OpenRequests } from "./open-requests.ts";
import { readBody } from "./request-body.ts";

export const CORS = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers": "retry-after, x-indexed-height",
};

/** A request beneath /api that is within its rates. */
export interface HttpCall {
  readonly context: Context;
  readonly call: Call;
  readBody(): Promise<string>;
  /** Frees what `stayOpen` took. */
  end(): void;
  /** Notes why a reply is a failure, where that is not thrown. */
  fail(code: ErrorCode): void;
}

export type Answer = (request: HttpCall) => Promise<Response>;

export interface CallOptions {
  readonly limits: QueryLimits;
  readonly openRequests: OpenRequests;
  readonly isMember: MemberCheck;
}

export async function startHttpCall(
  { limits, openRequests, isMember: checkMember }: CallOptions,
  context: Context,
  target: Target,
  client: string,
): Promise<Omit<HttpCall, "fail">> {
  const { req } = context;
  // A request that was made within the process has no socket.
  const { incoming, outgoing } = (context.env ?? {}) as Partial<HttpBindings>;
  const authorization = req.header("authorization");
  const isMember = authorization !== undefined && (await checkMember(authorization, target.namespace));
  const disconnect = (): void => void incoming?.socket.destroy();
  let open: AbortController | undefined;
  const end = (): void => open?.abort();

  function stayOpen(): AbortSignal {
    if (open) return open.signal;
    open = openRequests.open(target.namespace, client);
    req.raw.signal.addEventListener("abort", end);
    if (isMember) watchMembership(() => checkMember(authorization, target.namespace), open.signal, disconnect);
    if (req.raw.signal.aborted) end();
    return open.signal;
  }

  const call: Call = {
    ...target,
    isMember,
    client,
    stayOpen,
    isAbandoned: () => outgoing?.destroyed === true,
    onFinished: (callback) => (outgoing && !outgoing.destroyed ? outgoing.once("close", callback) : callback()),
    drained: async () => {},
    disconnect,
  };
  return { context, call, end, readBody: () => readBody(req, limits.maxBodyBytes) };
}
