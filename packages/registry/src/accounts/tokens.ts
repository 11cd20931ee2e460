import { createHash, randomBytes } from "node:crypto";
import type { Queryable, RegistryTransaction } from "@forc-index/postgres";
import { and, eq, getTableColumns, sql } from "drizzle-orm";
import { tokens } from "./account-tables.ts";
import { lockAccount } from "./locks.ts";
import type { Role } from "./namespace-state.ts";

/** It holds the format's version, and lets secret scanners know a token when they see one. */
const SECRET_PREFIX = "fidx1_";
/** A further sign-in ends the one that has gone unused the longest. */
const MAX_SIGN_INS = 20;

export interface Token {
  readonly id: number;
  /** Null for one that the operator made. */
  readonly address: string | null;
  readonly name: string;
  readonly kind: "sign-in" | "api";
  /** One for queries can read private indexers, and manage nothing. */
  readonly scope: "all" | "query";
  readonly namespace: string | null;
  readonly createdAt: Date;
  readonly expiresAt: Date | null;
  readonly lastUsedAt: Date | null;
}

export interface NewToken extends Pick<Token, "address" | "name" | "kind" | "namespace"> {
  readonly scope?: Token["scope"];
  readonly expiresInDays: number | undefined;
}

/** Of a token's account. */
export interface AccountRights {
  readonly suspended: boolean;
  readonly roles: readonly { readonly name: string; readonly role: Role }[];
}

/** The columns of `AccountRights`, for a token called `found`. */
const RIGHTS = `exists (select from forc_index.accounts where address = found.address and suspended) as suspended,
  (select coalesce(json_agg(json_build_object('name', m.namespace, 'role', m.role) order by m.namespace), '[]')
    from forc_index.members m where m.address = found.address) as roles`;

const COLUMNS = `id, address, name, kind, scope, namespace,
  created_at as "createdAt", expires_at as "expiresAt", last_used_at as "lastUsedAt"`;

export const isTokenSecret = (text: string): boolean => text.startsWith(SECRET_PREFIX) && text.length < 100;

export function hashSecret(secret: string): Buffer {
  return createHash("sha256").update(secret).digest();
}

/** Undefined if it is an API token and the account already has `maxApiTokens`. */
export async function createToken(
  transaction: RegistryTransaction,
  { address, name, kind, scope, namespace, expiresInDays }: NewToken,
  maxApiTokens: number,
): Promise<{ secret: string; token: Token } | undefined> {
  const secret = SECRET_PREFIX + randomBytes(32).toString("base64url");
  await lockAccount(transaction, address);
  await transaction.delete(tokens).where(sql`address = ${address} and expires_at < now()`);
  const others = await transaction
    .select({ id: tokens.id })
    .from(tokens)
    .where(sql`address = ${address} and kind = ${kind}`)
    .orderBy(sql`coalesce(last_used_at, created_at) desc`);
  if (kind === "api" && address !== null && others.length >= maxApiTokens) return undefined;
  for (const { id } of kind === "sign-in" ? others.slice(MAX_SIGN_INS - 1) : []) {
    await revokeToken(transaction, address, id);
  }
  const expiresAt = sql`now() + ${expiresInDays ?? null}::int * interval '1 day'`;
  const { hash: _, ...columns } = getTableColumns(tokens);
  const [token] = await transaction
    .insert(tokens)
    .values({ hash: hashSecret(secret), address, name, kind, scope, namespace, expiresAt })
    .returning(columns);
  return { secret, token: token as Token };
}

/** Finds a token that is still valid, and notes that it was used. */
export async function useToken(sql: Queryable, secret: string): Promise<(Token & AccountRights) | undefined> {
  const [bearer] = await sql<(Token & AccountRights)[]>`
    with found as (
      select * from forc_index.tokens where hash = ${hashSecret(secret)} and coalesce(expires_at > now(), true)
    ), noted as (
      update forc_index.tokens set last_used_at = now()
      where id in (select id from found) and coalesce(last_used_at < now() - interval '1 minute', true)
    )
    select ${sql.unsafe(COLUMNS)}, ${sql.unsafe(RIGHTS)} from found`;
  return bearer;
}

/** Undefined if it is no longer valid. Otherwise nobody can revoke it until the transaction ends. */
export async function lockToken(transaction: RegistryTransaction, id: number): Promise<AccountRights | undefined> {
  // `now()` would be the time before any wait for a lock.
  const [rights] = await transaction.execute<Pick<AccountRights, keyof AccountRights>>(sql`
    select ${sql.raw(RIGHTS)} from forc_index.tokens found
    where id = ${id} and coalesce(expires_at > clock_timestamp(), true) for key share of found`);
  return rights;
}

export async function listTokens(sql: Queryable, address: string | null): Promise<Token[]> {
  return await sql<Token[]>`
    select ${sql.unsafe(COLUMNS)} from forc_index.tokens
    where ${address === null ? sql`address is null` : sql`address = ${address}`} and coalesce(expires_at > now(), true)
    order by id`;
}

/** False if the account has no such token. */
export async function revokeToken(
  transaction: RegistryTransaction,
  address: string | null,
  id: number,
): Promise<boolean> {
  const { count } = await transaction
    .delete(tokens)
    .where(and(eq(tokens.id, id), sql`address is not distinct from ${address}`));
  return count === 1;
}
