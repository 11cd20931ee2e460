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
export function bundleLimit(standing: NamespaceState | undefined, caller: Caller, defaults: DefaultQuotas): number {
  const whenFree = caller.operator ? null : defaults.bundleBytes;
  return Math.min((standing ? quotaOf(standing, "bundleBytes", defaults) : whenFree) ?? Infinity, MAX_BUNDLE_BYTES);
}

function describe({ quotas, defaultQueryRate }: Management, caller: Caller, standing: NamespaceState): NamespaceReply {
  const { name, members, usage, overrides, throttled, createdAt } = standing;
  const queriesPerSecond = overrides.queriesPerSecond ?? defaultQueryRate;
  const reached: Partial<Record<QuotaName, string>> = reachedQuotas(standing, quotas);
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
      indexers: quotaOf(standing, "indexers", quotas),
      storageBytes: quotaOf(standing, "storageBytes", quotas),
      bundleBytes: bundleLimit(standing, caller, quotas),
      handlerMsPerDay: quotaOf(standing, "handlerMsPerDay", quotas),
      queriesPerSecond,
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
  const standings = await readNamespaces(management.sql, namespacesOf(caller));
  return standings.map((standing) => describe(management, caller, standing));
}

export async function describeNamespace(management: Management, caller: Caller, name: string): Promise<NamespaceReply> {
  const [standing] = await readNamespaces(management.sql, [name]);
  if (!standing) throw noSuchNamespace(name);
  return describe(management, caller, standing);
}
