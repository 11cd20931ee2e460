import type { NamespaceState, QuotaName } from "../accounts/namespace-state.ts";

/** For each namespace that has members. The rate of queries has its default among the query limits. */
export type DefaultQuotas = Readonly<Record<Exclude<QuotaName, "queriesPerSecond">, number>>;

export const defaultQuotas: DefaultQuotas = {
  indexers: 100,
  storageBytes: 100 * 2 ** 30,
  bundleBytes: 8 * 2 ** 20,
  handlerMsPerDay: 12 * 3_600_000,
  tables: 10_000,
  contracts: 200_000,
  historyBytesPerDay: 20 * 2 ** 30,
  contractReadsPerDay: 1_000_000,
};

/** Null is no limit, which is what the operator's own namespaces have unless told otherwise. */
export function quotaOf(
  { overrides, members }: NamespaceState,
  quota: keyof DefaultQuotas,
  defaults: DefaultQuotas,
): number | null {
  return overrides[quota] ?? (members.length > 0 ? defaults[quota] : null);
}

/** Of the quotas that a namespace can use up, those that it has: what follows, and what to do. */
export type ReachedQuotas = Partial<Record<keyof DefaultQuotas, string>>;

/** Why no handler of the namespace may run, if that is so. */
export const handlerHold = (reached: ReachedQuotas): string | undefined =>
  reached.handlerMsPerDay ?? reached.contractReadsPerDay ?? reached.contracts;

export function reachedQuotas(state: NamespaceState, defaults: DefaultQuotas): ReachedQuotas {
  const reached: ReachedQuotas = {};
  const check = (quota: keyof DefaultQuotas, unit: string, outcome: string): void => {
    const limit = quotaOf(state, quota, defaults);
    if (limit === null || state.usage[quota] < limit) return;
    reached[quota] =
      `The namespace ${state.name} has reached its quota of ${limit.toLocaleString("en-US")} ${unit}. ${outcome}`;
  };
  check("indexers", "indexers", "To deploy another, remove one or ask the operator for more.");
  check(
    "storageBytes",
    "bytes of storage",
    "Indexing goes on once an indexer is removed or replaced by a smaller one, or the operator gives more.",
  );
  check(
    "handlerMsPerDay",
    "ms of handler time a day",
    "Indexers with handlers go on at midnight, UTC, or once the operator gives more.",
  );
  check(
    "tables",
    "tables",
    "To deploy more, remove an indexer, store fewer with `tables` in Forc.toml, or ask the operator for more.",
  );
  check("contracts", "contracts", "Indexers with handlers go on once one is removed, or the operator gives more.");
  check(
    "historyBytesPerDay",
    "bytes of fetched history a day",
    "Backfills go on at midnight, UTC, or once the operator gives more.",
  );
  check(
    "contractReadsPerDay",
    "contract reads a day",
    "Indexers with handlers go on at midnight, UTC, or once the operator gives more.",
  );
  return reached;
}
