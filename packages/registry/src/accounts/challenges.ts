import { randomBytes } from "node:crypto";
import type { Queryable } from "@forc-index/postgres";

export const CHALLENGE_MINUTES = 10;

export interface StoredChallenge {
  readonly nonce: string;
  readonly address: string;
  readonly service: string;
  readonly expiresAt: Date;
}

/** It also clears out those that have expired. */
export async function createChallenge(sql: Queryable, address: string, service: string): Promise<StoredChallenge> {
  const [challenge] = await sql<[StoredChallenge]>`
    with expired as (
      delete from forc_index.challenges
      where nonce in (select nonce from forc_index.challenges where expires_at < now() for update skip locked))
    insert into forc_index.challenges (nonce, address, service, expires_at)
    values (${randomBytes(16).toString("hex")}, ${address}, ${service},
      date_trunc('second', now()) + ${CHALLENGE_MINUTES} * interval '1 minute')
    returning nonce, address, service, expires_at as "expiresAt"`;
  return challenge;
}

export async function findChallenge(sql: Queryable, nonce: string): Promise<StoredChallenge | undefined> {
  const [challenge] = await sql<StoredChallenge[]>`
    select nonce, address, service, expires_at as "expiresAt" from forc_index.challenges
    where nonce = ${nonce} and expires_at > now()`;
  return challenge;
}

/** True for only one of all who try. */
export async function spendChallenge(sql: Queryable, nonce: string): Promise<boolean> {
  return (await sql`delete from forc_index.challenges where nonce = ${nonce}`).count === 1;
}
