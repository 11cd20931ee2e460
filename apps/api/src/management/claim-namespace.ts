import type { RegistryTransaction } from "@forc-index/postgres";
import { checkName } from "@forc-index/project";
import { changeNamespace, type NamespaceChange, type NamespaceState } from "@forc-index/registry";
import { RequestError } from "../request-error.ts";
import type { Caller } from "./access/caller.ts";
import { noSuchNamespace, notYours } from "./access/rules.ts";
import type { Hosting } from "./route.ts";

async function claim(change: NamespaceChange, address: string | null, limit: number): Promise<void> {
  if (address !== null && (await change.countMade(address)) >= limit) {
    throw new RequestError(
      403,
      `The account ${address} has reached its quota of ${limit} namespaces.`,
      "Each counts against whoever made it, until it is freed with `forc index namespace release`.",
    );
  }
  await change.create(address);
  if (address !== null) await change.setMember(address, "owner");
}

/**
 * Changes a namespace of the caller's, claiming it first if it is free. If the change fails, so does the claim. What
 * the operator claims has no members, and is not free either.
 */
export async function inNamespace<Result>(
  transaction: RegistryTransaction,
  { namespacesPerAccount }: Hosting,
  caller: Caller,
  name: string,
  change: (namespace: NamespaceChange, state: NamespaceState) => Promise<Result>,
): Promise<Result> {
  return await changeNamespace(transaction, name, async (namespace) => {
    let state = await namespace.read();
    if (!state) {
      if (caller.token?.namespace) throw noSuchNamespace(name);
      checkName("namespace", name);
      await claim(namespace, caller.address, namespacesPerAccount);
      state = (await namespace.read()) as NamespaceState;
    }
    const allowed =
      caller.address === null
        ? caller.operator || caller.roles.has(name)
        : state.members.some(({ address }) => address === caller.address);
    if (!allowed) throw notYours(name);
    return await change(namespace, state);
  });
}
