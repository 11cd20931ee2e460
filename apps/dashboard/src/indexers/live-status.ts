import {
  type ConfigurationReply,
  type IndexerName,
  type IndexerReply,
  ManagementError,
} from "@forc-index/sdk/management";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useService } from "../session/service.tsx";

const SYNCING_POLL_MS = 1000;
const POLL_MS = 2500;

function pollInterval(indexers: readonly IndexerReply[]): number {
  const syncing = indexers.some(({ deployments }) => deployments.some(({ status }) => status === "SYNCING"));
  return syncing ? SYNCING_POLL_MS : POLL_MS;
}

export function useIndexers(): UseQueryResult<IndexerReply[]> {
  const { client, speedometer } = useService();
  return useQuery({
    queryKey: ["indexers"],
    async queryFn(): Promise<IndexerReply[]> {
      const { indexers } = await client.list();
      for (const each of indexers.flatMap(({ deployments }) => deployments)) speedometer.record(each, Date.now());
      return indexers;
    },
    refetchInterval: ({ state }) => pollInterval(state.data ?? []),
    // The speed changes even when the reply does not.
    notifyOnChangeProps: ["dataUpdatedAt", "error"],
  });
}

/** Null when there is no such indexer. */
export function useIndexer(name: IndexerName): UseQueryResult<IndexerReply | null> {
  const { client, speedometer } = useService();
  return useQuery({
    queryKey: ["indexer", name],
    async queryFn(): Promise<IndexerReply | null> {
      try {
        const indexer = await client.status(name);
        for (const deployment of indexer.deployments) speedometer.record(deployment, Date.now());
        return indexer;
      } catch (error) {
        if (error instanceof ManagementError && error.status === 404) return null;
        throw error;
      }
    },
    refetchInterval: ({ state }) => state.data !== null && pollInterval(state.data ? [state.data] : []),
    notifyOnChangeProps: ["dataUpdatedAt", "error"],
    gcTime: 0,
  });
}

/** Asked for again when another deployment goes live. */
export function useConfiguration(indexer: IndexerReply | undefined): UseQueryResult<ConfigurationReply> {
  const { client } = useService();
  const live = indexer?.deployments[0];
  return useQuery({
    queryKey: ["configuration", live?.id, live?.caughtUp],
    queryFn: () => client.configuration(indexer as IndexerReply),
    enabled: indexer !== undefined,
  });
}
