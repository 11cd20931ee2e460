import type { Sql } from "@forc-index/postgres";
import { isTokenSecret } from "@forc-index/registry";
import { LRUCache } from "lru-cache";
import { bearerOf, type Caller, createAdminCheck, findCaller } from "../management/access/caller.ts";
import { RequestError } from "../request-error.ts";

/** Whether an `Authorization` header has a token that may read a namespace's private indexers. */
export type MemberCheck = (authorization: string | undefined, namespace: string) => Promise<boolean>;

/** How long a token's rights are remembered, and how often those of an open subscription are looked at again. */
export const MEMBERSHIP_MS = 1000;
const REMEMBERED_TOKENS = 10_000;

/** A token that is not valid counts as none: clients of public indexers send all sorts. */
export function createMemberCheck(sql: Sql, adminTokens: readonly string[]): MemberCheck {
  const isAdmin = createAdminCheck(adminTokens);
  const callers = new LRUCache<string, Promise<Caller | undefined>>({ max: REMEMBERED_TOKENS, ttl: MEMBERSHIP_MS });
  return async (authorization, namespace) => {
    const secret = bearerOf(authorization);
    if (secret === undefined || isAdmin(secret)) return secret !== undefined;
    if (!isTokenSecret(secret)) return false;
    const finding =
      callers.get(secret) ??
      findCaller(sql, secret).catch((error: unknown) => {
        if (!(error instanceof RequestError)) throw error;
        return undefined;
      });
    if (!callers.has(secret)) callers.set(secret, finding);
    const caller = await finding;
    return caller !== undefined && (caller.operator || caller.roles.has(namespace));
  };
}

/** Calls `end` if the token loses its rights before the signal aborts. While the database is away, it keeps them. */
export function watchMembership(isStillMember: () => Promise<boolean>, signal: AbortSignal, end: () => void): void {
  const timer = setInterval(
    () =>
      isStillMember().then(
        (is) => is || end(),
        () => {},
      ),
    MEMBERSHIP_MS,
  );
  signal.addEventListener("abort", () => clearInterval(timer));
  if (signal.aborted) clearInterval(timer);
}
