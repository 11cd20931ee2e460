import { randomBytes } from "node:crypto";
import type { Queryable, RegistryTransaction } from "@forc-index/postgres";
import { eq, sql } from "drizzle-orm";
import { challenges } from "./account-tables.ts";

export const CHALLENGE_MINUTES = 10;

export interface StoredChallenge {
  readonly nonce: string;
  readonly address: string;
  readonly service: string;
  readonly expiresAt: Date;
}

/** It also clears out those that have expired. */
export async function createChallenge(
  transaction: RegistryTransaction,
  address: string,
  service: string,
): Promise<StoredChallenge> {
  await transaction
    .delete(challenges)
    .where(sql`nonce in (select nonce from forc_index.challenges where expires_at < now() for update skip locked)`);
  const expiresAt = sql`date_trunc('second', now()) + ${CHALLENGE_MINUTES} * interval '1 minute'`;
  const [challenge] = await transaction
    .insert(challenges)
    .values({ nonce: randomBytes(16).toString("hex"), address, service, expiresAt })
    .returning();
  return challenge as StoredChallenge;
}

export async function findChallenge(sql: Queryable, nonce: string): Promise<StoredChallenge | undefined> {
  const [challenge] = await sql<StoredChallenge[]>`
    select nonce, address, service, expires_at as "expiresAt" from forc_index.challenges
    where nonce = ${nonce} and expires_at > now()`;
  return challenge;
}

/** True for only one of all who try. */
export async function consumeChallenge(transaction: RegistryTransaction, nonce: string): Promise<boolean> {
  return (await transaction.delete(challenges).where(eq(challenges.nonce, nonce))).count === 1;
}
