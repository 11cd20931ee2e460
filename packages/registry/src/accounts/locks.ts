import { callLock, type RegistryTransaction } from "@forc-index/postgres";

// Each lasts until the transaction ends. To avoid deadlocks, take an account's before a namespace's.

export async function lock(transaction: RegistryTransaction, subject: string): Promise<void> {
  await callLock(transaction, "advisory_xact_lock", `forc-index ${subject}`);
}

/** Guards its tokens and whether it is suspended. Null is the operator. */
export function lockAccount(transaction: RegistryTransaction, address: string | null): Promise<void> {
  return lock(transaction, `tokens of ${address}`);
}

/** Guards who has claimed it, its members, its quotas and what counts against them. */
export function lockNamespace(transaction: RegistryTransaction, name: string): Promise<void> {
  return lock(transaction, `namespace ${name}`);
}
