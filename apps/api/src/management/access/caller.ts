import { timingSafeEqual } from "node:crypto";
import type { RegistryTransaction, Sql } from "@forc-index/postgres";
import { type AccountRights, hashSecret, lockToken, type Role, type Token, useToken } from "@forc-index/registry";
import { RequestError } from "../../request-error.ts";

/** Who sent a request. */
export interface Caller {
  /** Null for the operator, and for the tokens that the operator made. */
  readonly address: string | null;
  /** Whether it may do everything, in every namespace. */
  readonly operator: boolean;
  /** Null for the operator's token from the settings. */
  readonly token: Token | null;
  /** By namespace, within the limit of its token. */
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

function invalidToken(): RequestError {
  return new RequestError(401, "The token is not valid. It may have expired or been revoked.", SIGN_IN_HINT);
}

/** Asks the database each time, so that a revoked token or a lost role counts at once on every process. */
export async function findCaller(sql: Sql, secret: string | undefined): Promise<Caller> {
  if (secret === undefined) throw new RequestError(401, "This needs a token.", SIGN_IN_HINT);
  const token = await useToken(sql, secret);
  if (!token) throw invalidToken();
  return callerOf(token, token);
}

/** The caller with the rights that it has now. Its token cannot be revoked until the transaction ends. */
export async function refreshCaller(transaction: RegistryTransaction, caller: Caller): Promise<Caller> {
  if (!caller.token) return caller;
  const rights = await lockToken(transaction, caller.token.id);
  if (!rights) throw invalidToken();
  return callerOf(caller.token, rights);
}

function callerOf(token: Token, rights: AccountRights): Caller {
  const { address, namespace } = token;
  if (address !== null && rights.suspended) throw suspension(address);
  const roles = new Map(rights.roles.map(({ name, role }) => [name, role]));
  if (namespace === null) return { address, operator: address === null, token, roles };
  // Never more than a member, or it could let in an address that outlasts it.
  const limitedRoles = address === null || roles.has(namespace) ? [[namespace, "member"] as const] : [];
  return { address, operator: false, token, roles: new Map(limitedRoles) };
}
