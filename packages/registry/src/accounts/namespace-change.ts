import type { RegistryTransaction } from "@forc-index/postgres";
import { and, eq, sql } from "drizzle-orm";
import { REGISTRY_CHANNEL } from "../deployments/changes.ts";
import { namespaceUsage } from "../usage/usage-tables.ts";
import { accounts, members, namespaces } from "./account-tables.ts";
import { lock, lockNamespace } from "./locks.ts";
import { type NamespaceState, type Role, readNamespace } from "./namespace-state.ts";

/** One namespace, locked for the length of a transaction. */
export interface NamespaceChange {
  /** Undefined while the namespace is free. */
  read(): Promise<NamespaceState | undefined>;
  /** It gets the quotas that the name had when it was released. */
  create(createdBy: string | null): Promise<void>;
  /** Its members and the tokens that are limited to it go with it. */
  release(keptOverrides: NamespaceState["overrides"]): Promise<void>;
  /** How many namespaces an address has made. That cannot grow until this change is over. */
  countMade(address: string): Promise<number>;
  /** Makes the account if there is none. */
  setMember(address: string, role: Role): Promise<void>;
  removeMember(address: string): Promise<void>;
  setOverrides(overrides: NamespaceState["overrides"]): Promise<void>;
}

/** Claims, members and whatever counts against a quota change one at a time, so no two can pass the same check. */
export async function changeNamespace<Result>(
  transaction: RegistryTransaction,
  name: string,
  change: (namespace: NamespaceChange) => Promise<Result>,
): Promise<Result> {
  await lockNamespace(transaction, name);
  const result = await change({
    read: () => readNamespace(transaction, name),
    async create(createdBy): Promise<void> {
      const quotaOverrides = sql`coalesce((select kept_overrides from forc_index.namespace_usage where namespace = ${name}), '{}')`;
      await transaction.insert(namespaces).values({ name, createdBy, quotaOverrides });
    },
    async release(keptOverrides): Promise<void> {
      await transaction
        .insert(namespaceUsage)
        .values({ namespace: name, keptOverrides })
        .onConflictDoUpdate({ target: namespaceUsage.namespace, set: { keptOverrides } });
      await transaction.delete(namespaces).where(eq(namespaces.name, name));
    },
    async countMade(address: string): Promise<number> {
      await lock(transaction, `namespaces of ${address}`);
      return await transaction.$count(namespaces, eq(namespaces.createdBy, address));
    },
    async setMember(address: string, role: Role): Promise<void> {
      await transaction.insert(accounts).values({ address }).onConflictDoNothing();
      await transaction
        .insert(members)
        .values({ namespace: name, address, role })
        .onConflictDoUpdate({ target: [members.namespace, members.address], set: { role } });
    },
    async removeMember(address: string): Promise<void> {
      await transaction.delete(members).where(and(eq(members.namespace, name), eq(members.address, address)));
      // Or they would work again if the address were ever let back in.
      await transaction.execute(sql`delete from forc_index.tokens where namespace = ${name} and address = ${address}`);
    },
    async setOverrides(quotaOverrides: NamespaceState["overrides"]): Promise<void> {
      await transaction.update(namespaces).set({ quotaOverrides }).where(eq(namespaces.name, name));
    },
  });
  await transaction.execute(sql`select pg_notify(${REGISTRY_CHANNEL}, ${name})`);
  return result;
}
