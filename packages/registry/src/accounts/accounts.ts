import type { Queryable, RegistryTransaction } from "@forc-index/postgres";
import { sql } from "drizzle-orm";
import { accounts } from "./account-tables.ts";
import { lockAccount } from "./locks.ts";

export interface Account {
  readonly address: string;
  readonly suspended: boolean;
  readonly createdAt: Date;
}

/** Oldest first; with an address, that one alone. */
export async function listAccounts(sql: Queryable, address?: string): Promise<Account[]> {
  return await sql<Account[]>`
    select address, suspended, created_at as "createdAt" from forc_index.accounts
    ${address === undefined ? sql`` : sql`where address = ${address}`} order by created_at, address`;
}

/** Makes the account if there is none. Without `suspended`, one that exists stays as it is. It is left locked. */
export async function saveAccount(
  transaction: RegistryTransaction,
  address: string,
  suspended?: boolean,
): Promise<Account> {
  await lockAccount(transaction, address);
  const [account] = await transaction
    .insert(accounts)
    .values({ address, suspended })
    .onConflictDoUpdate({ target: accounts.address, set: { suspended: suspended ?? sql`${accounts.suspended}` } })
    .returning();
  return account as Account;
}
