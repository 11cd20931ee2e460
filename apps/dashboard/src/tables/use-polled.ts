import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useRef } from "react";

const SHORTEST_INTERVAL_MS = 2000;
/** An open dashboard keeps the database busy with one query for a twentieth of the time at most. */
const REST_FACTOR = 20;

/** Keeps an answer fresh, asking less often the longer it takes. The last one stays until the next is there. */
export function usePolled<Data>(
  key: readonly unknown[],
  load: () => Promise<Data>,
  enabled = true,
): UseQueryResult<Data> {
  const took = useRef(0);
  return useQuery({
    queryKey: key,
    async queryFn(): Promise<Data> {
      const started = performance.now();
      try {
        return await load();
      } finally {
        took.current = performance.now() - started;
      }
    },
    enabled,
    placeholderData: keepPreviousData,
    refetchInterval: () => Math.max(SHORTEST_INTERVAL_MS, took.current * REST_FACTOR),
  });
}
