import { createHash, timingSafeEqual } from "node:crypto";
import type { MiddlewareHandler } from "hono";
import { RequestError } from "../request-error.ts";

function hash(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}

export function requireToken(adminTokens: readonly string[]): MiddlewareHandler {
  const accepted = adminTokens.map(hash);
  return async (context, next) => {
    const token = /^Bearer +(\S+)$/i.exec(context.req.header("authorization") ?? "")?.[1];
    if (!token || !accepted.some((known) => timingSafeEqual(known, hash(token)))) {
      throw new RequestError(
        401,
        token ? "The token is not valid." : "This needs a token.",
        "Pass --token, or set FORC_INDEX_TOKEN.",
      );
    }
    await next();
  };
}
