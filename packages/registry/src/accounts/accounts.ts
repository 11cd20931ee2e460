import type { Queryable } from "@forc-index/postgres";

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

/** Makes the account if there is none. Without `suspended`, one that exists stays as it is. */
export async function saveAccount(sql: Queryable, address: string, suspended?: boolean): Promise<Account> {
  const [account] = await sql<[Account]>`
    insert into forc_index.accounts (address, suspended) values (${address}, ${suspended ?? false})
    on conflict (address) do update set suspended = coalesce(${suspended ?? null}::boolean, accounts.suspended)
    returning address, suspended, created_at as "createdAt"`;
  return account;
}
