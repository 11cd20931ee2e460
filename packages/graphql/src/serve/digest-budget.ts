import { LRUCache } from "lru-cache";
import type { QueryLimits } from "../limits.ts";
import { queryError } from "../query-error.ts";

const DIGESTS_AT_ONCE = 2;
/** Of one connection's time, in the long run. */
const SHARE_FOR_DIGESTS = 0.1;
const REMEMBERED_NAMESPACES = 10_000;

export type DigestBudget = <T>(namespace: string, work: () => Promise<T>) => Promise<T>;

/** A digest reads every row and anyone can ask for one, so digests get only a little of a namespace's connections. */
export function createDigestBudget({ statementTimeoutMs }: QueryLimits): DigestBudget {
  const accounts = new LRUCache<string, { running: number; paidUpAt: number }>({ max: REMEMBERED_NAMESPACES });
  return async (namespace, work) => {
    const account = accounts.get(namespace) ?? { running: 0, paidUpAt: 0 };
    accounts.set(namespace, account);
    const start = performance.now();
    if (account.running >= DIGESTS_AT_ONCE || (account.paidUpAt - start) * SHARE_FOR_DIGESTS > statementTimeoutMs) {
      throw queryError(
        "RATE_LIMITED",
        `The namespace ${namespace} has had its share of digests. Try again in a minute.`,
      );
    }
    account.running++;
    try {
      return await work();
    } finally {
      account.running--;
      account.paidUpAt = Math.max(account.paidUpAt, start) + (performance.now() - start) / SHARE_FOR_DIGESTS;
    }
  };
}
