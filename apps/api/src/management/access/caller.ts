import { timingSafeEqual } from "node:crypto";
import type { Sql } from "@forc-index/postgres";
import { hashSecret, type Role, type Token, useToken } from "@forc-index/registry";
import { RequestError } from "../../request-error.ts";

/** Who sent a request. */
export interface Caller {
  /** Null for the operator, and for the tokens that the operator made. */
  readonly address: string | null;
  /** Whether it may do everything, in every namespace. */
  readonly operator: boolean;
  /** Null for the operator's token from the settings. */
  readonly token: Token | null;
  /** By namespace, as far as its token reaches. */
  readonly roles: ReadonlyMap<string, Role>;
}

export const OPERATOR: Caller = { address: null, operator: true, token: null, roles: new Map() };

export const SIGN_IN_HINT = "Sign in with `forc index auth`, pass --token, or set FORC_INDEX_TOKEN.";

export function bearerOf(authorization: string | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
}

export function createAdminCheck(adminTokens: readonly string[]): (secret: string | undefined) => boolean {
  const hashes = adminTokens.map(hashSecret);
  return (secret) => secret !== undefined && hashes.some((known) => timingSafeEqual(known, hashSecret(secret)));
}

export function suspension(address: string): RequestError {
  return new RequestError(403, `The account ${address} is suspended.`, "Ask the operator.");
}

/** Asks the database each time, so that a revoked token or a lost role counts at once on every process. */
export async function findCaller(sql: Sql, secret: string | undefined): Promise<Caller> {
  const token = secret === undefined ? undefined : await useToken(sql, secret);
  if (!token) {
    const message = secret ? "The token is not valid. It may have expired or been revoked." : "This needs a token.";
    throw new RequestError(401, message, SIGN_IN_HINT);
  }
  const { address, namespace } = token;
  if (address !== null && token.suspended) throw suspension(address);
  const roles = new Map(token.roles.map(({ name, role }) => [name, role]));
  if (namespace === null) return { address, operator: address === null, token, roles };
  // Never more than a member, or it could let in an address that outlasts it.
  const reach = address === null || roles.has(namespace) ? [[namespace, "member"] as const] : [];
  return { address, operator: false, token, roles: new Map(reach) };
}
