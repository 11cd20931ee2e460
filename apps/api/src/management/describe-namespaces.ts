import { MAX_BUNDLE_BYTES } from "@forc-index/project";
import {
  type DefaultQuotas,
  type NamespaceState,
  type QuotaName,
  quotaOf,
  reachedQuotas,
  readNamespaces,
} from "@forc-index/registry";
import type { NamespaceReply } from "@forc-index/sdk";
import type { Caller } from "./access/caller.ts";
import { noSuchNamespace } from "./access/rules.ts";
import type { Management } from "./route.ts";

/** No quota goes above what the format allows. A free namespace has the default. */
export function bundleLimit(state: NamespaceState | undefined, caller: Caller, defaults: DefaultQuotas): number {
  const whenFree = caller.operator ? null : defaults.bundleBytes;
  return Math.min((state ? quotaOf(state, "bundleBytes", defaults) : whenFree) ?? Infinity, MAX_BUNDLE_BYTES);
}

function describe({ quotas, defaultQueryRate }: Management, caller: Caller, state: NamespaceState): NamespaceReply {
  const { name, members, usage, overrides, throttled, createdAt } = state;
  const queriesPerSecond = overrides.queriesPerSecond ?? defaultQueryRate;
  const reached: Partial<Record<QuotaName, string>> = reachedQuotas(state, quotas);
  if (throttled) {
    reached.queriesPerSecond = `Queries over ${queriesPerSecond} a second were refused in the last minute. Send fewer, or ask the operator for more.`;
  }
  const own = members.find(({ address }) => address === caller.address)?.role;
  return {
    name,
    role: caller.operator ? "owner" : (caller.roles.get(name) ?? own ?? "member"),
    createdAt: new Date(createdAt).toISOString(),
    members: [...members],
    quotas: {
      indexers: quotaOf(state, "indexers", quotas),
      storageBytes: quotaOf(state, "storageBytes", quotas),
      bundleBytes: bundleLimit(state, caller, quotas),
      handlerMsPerDay: quotaOf(state, "handlerMsPerDay", quotas),
      queriesPerSecond,
      tables: quotaOf(state, "tables", quotas),
      contracts: quotaOf(state, "contracts", quotas),
      historyBytesPerDay: quotaOf(state, "historyBytesPerDay", quotas),
      contractReadsPerDay: quotaOf(state, "contractReadsPerDay", quotas),
    },
    usage,
    reached: Object.entries(reached).map(([quota, message]) => ({ quota: quota as QuotaName, message })),
  };
}

/** Undefined for the operator, who has them all. */
export function namespacesOf(caller: Caller): string[] | undefined {
  return caller.operator ? undefined : [...caller.roles.keys()];
}

export async function describeNamespaces(management: Management, caller: Caller): Promise<NamespaceReply[]> {
  const states = await readNamespaces(management.sql, namespacesOf(caller));
  return states.map((state) => describe(management, caller, state));
}

export async function describeNamespace(management: Management, caller: Caller, name: string): Promise<NamespaceReply> {
  const [state] = await readNamespaces(management.sql, [name]);
  if (!state) throw noSuchNamespace(name);
  return describe(management, caller, state);
}
