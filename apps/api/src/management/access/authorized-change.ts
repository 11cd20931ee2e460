import type { Registry, RegistryTransaction } from "@forc-index/postgres";
import { lockAccount, lockNamespace, readNamespace } from "@forc-index/registry";
import { type Caller, refreshCaller } from "./caller.ts";
import { type AccessRule, checkAccess, type Target } from "./rules.ts";

interface Attempt {
  readonly rule: AccessRule;
  /** As of when the request arrived, which may be long ago. Undefined on a public route. */
  readonly caller: Caller | undefined;
  readonly target: Target;
}

/**
 * Checks the caller's rights and makes a change, in one transaction. Whatever takes a right away needs one of the locks
 * taken here: the account's to suspend it, the namespace's to release it or change a member, and the token's to revoke
 * it. So it either comes first and the change is refused, or waits until the change is committed.
 */
export async function changeIfAuthorized<Result>(
  registry: Registry,
  { rule, caller, target }: Attempt,
  change: (transaction: RegistryTransaction, caller: Caller | undefined) => Promise<Result>,
): Promise<Result> {
  return await registry.transaction(
    async (transaction) => {
      if (rule === "public") return await change(transaction, undefined);
      if (!caller) throw new Error(`The rule "${rule}" needs a caller.`);
      const { namespace } = target;
      // The operator cannot be suspended, so its changes to different namespaces need not wait for each other.
      if (caller.address !== null || namespace === undefined) await lockAccount(transaction, caller.address);
      if (namespace !== undefined) await lockNamespace(transaction, namespace);
      const current = await refreshCaller(transaction, caller);
      await checkAccess(rule, current, target, async (name) => (await readNamespace(transaction, name)) !== undefined);
      return await change(transaction, current);
    },
    // A stricter level would read the rights as they were before the wait for the locks.
    { isolationLevel: "read committed" },
  );
}
