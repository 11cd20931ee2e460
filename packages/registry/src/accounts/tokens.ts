import { createHash, randomBytes } from "node:crypto";
import type { Queryable, Sql } from "@forc-index/postgres";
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
  readonly namespace: string | null;
  readonly createdAt: Date;
  readonly expiresAt: Date | null;
  readonly lastUsedAt: Date | null;
}

export interface NewToken extends Pick<Token, "address" | "name" | "kind" | "namespace"> {
  readonly expiresInDays: number | undefined;
}

export interface TokenBearer extends Token {
  readonly suspended: boolean;
  /** Of its account. */
  readonly roles: readonly { readonly name: string; readonly role: Role }[];
}

const COLUMNS = `id, address, name, kind, namespace,
  created_at as "createdAt", expires_at as "expiresAt", last_used_at as "lastUsedAt"`;

export function hashSecret(secret: string): Buffer {
  return createHash("sha256").update(secret).digest();
}

/** Undefined if it is an API token and the account already has `maxApiTokens`. */
export async function createToken(
  sql: Sql,
  { address, name, kind, namespace, expiresInDays }: NewToken,
  maxApiTokens: number,
): Promise<{ secret: string; token: Token } | undefined> {
  const secret = SECRET_PREFIX + randomBytes(32).toString("base64url");
  return await sql.begin(async (transaction) => {
    await transaction`select pg_advisory_xact_lock(hashtextextended(${`forc-index tokens of ${address}`}, 0))`;
    await transaction`delete from forc_index.tokens where address = ${address} and expires_at < now()`;
    const others = await transaction<{ id: number }[]>`
      select id from forc_index.tokens where address = ${address} and kind = ${kind}
      order by coalesce(last_used_at, created_at) desc`;
    if (kind === "api" && address !== null && others.length >= maxApiTokens) return undefined;
    for (const { id } of kind === "sign-in" ? others.slice(MAX_SIGN_INS - 1) : []) {
      await revokeToken(transaction, address, id);
    }
    const [token] = await transaction<[Token]>`
      insert into forc_index.tokens (hash, address, name, kind, namespace, expires_at)
      values (${hashSecret(secret)}, ${address}, ${name}, ${kind}, ${namespace},
        now() + ${expiresInDays ?? null}::int * interval '1 day')
      returning ${transaction.unsafe(COLUMNS)}`;
    return { secret, token };
  });
}

/** Finds a token that is still valid, and notes that it was used. */
export async function useToken(sql: Queryable, secret: string): Promise<TokenBearer | undefined> {
  const [bearer] = await sql<TokenBearer[]>`
    with found as (
      select * from forc_index.tokens where hash = ${hashSecret(secret)} and coalesce(expires_at > now(), true)
    ), noted as (
      update forc_index.tokens set last_used_at = now()
      where id in (select id from found) and coalesce(last_used_at < now() - interval '1 minute', true)
    )
    select ${sql.unsafe(COLUMNS)},
      exists (select from forc_index.accounts where address = found.address and suspended) as suspended,
      (select coalesce(json_agg(json_build_object('name', m.namespace, 'role', m.role) order by m.namespace), '[]')
        from forc_index.members m where m.address = found.address) as roles
    from found`;
  return bearer;
}

export async function listTokens(sql: Queryable, address: string | null): Promise<Token[]> {
  return await sql<Token[]>`
    select ${sql.unsafe(COLUMNS)} from forc_index.tokens
    where ${address === null ? sql`address is null` : sql`address = ${address}`} and coalesce(expires_at > now(), true)
    order by id`;
}

/** False if the account has no such token. */
export async function revokeToken(sql: Queryable, address: string | null, id: number): Promise<boolean> {
  const { count } =
    await sql`delete from forc_index.tokens where id = ${id} and address is not distinct from ${address}`;
  return count === 1;
}
