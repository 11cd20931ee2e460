import type { Sql } from "@forc-index/postgres";
import { type ChangeListener, countQueries, readQueryRates } from "@forc-index/registry";
import type { GraphQLRequestReport } from "./graphql/routes.ts";

const FLUSH_MS = 2000;
/** Anyone can make names up, so only so many are counted between two flushes. */
const MAX_COUNTED_NAMESPACES = 20_000;

export interface QueryMeterOptions {
  readonly sql: Sql;
  readonly listener: ChangeListener;
  readonly defaultRate: number;
  readonly onError: (error: unknown) => void;
}

/** Keeps namespaces' rates in memory and their counts in the database, so that no query waits for either. */
export interface QueryMeter {
  rateOf(namespace: string): number | undefined;
  count(report: GraphQLRequestReport): void;
  close(): void;
}

export async function startQueryMeter({ sql, listener, defaultRate, onError }: QueryMeterOptions): Promise<QueryMeter> {
  let rates = await readQueryRates(sql);
  let stale = false;
  let counts = new Map<string, { queries: number; errors: number; refused: boolean }>();
  let since = performance.now();
  let busy = false;

  async function flush(): Promise<void> {
    const [taken, seconds] = [[...counts], (performance.now() - since) / 1000];
    [counts, since] = [new Map(), performance.now()];
    const tallies = taken.map(([namespace, { queries, errors, refused }]) => ({
      namespace,
      queries,
      errors,
      // A refusal alone may be down to one client's own limit.
      throttled: refused && queries / seconds > (rates.get(namespace) ?? defaultRate),
    }));
    if (tallies.length > 0) await countQueries(sql, tallies);
    if (!stale) return;
    stale = false;
    rates = await readQueryRates(sql);
  }

  const stopListening = listener.onRegistryChange(() => {
    stale = true;
  });
  const timer = setInterval(async () => {
    if (busy) return;
    busy = true;
    await flush().catch((error: unknown) => {
      stale = true;
      onError(error);
    });
    busy = false;
  }, FLUSH_MS);

  return {
    rateOf: (namespace) => rates.get(namespace),
    count({ namespace, code }: GraphQLRequestReport): void {
      if (code === "NOT_FOUND" || !/^[\w-]{1,31}$/.test(namespace)) return;
      const count = counts.get(namespace) ?? { queries: 0, errors: 0, refused: false };
      count.queries++;
      if (code) count.errors++;
      count.refused ||= code === "RATE_LIMITED";
      if (counts.size < MAX_COUNTED_NAMESPACES) counts.set(namespace, count);
    },
    close(): void {
      clearInterval(timer);
      stopListening();
    },
  };
}
