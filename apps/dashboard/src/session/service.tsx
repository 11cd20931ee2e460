import { type ManagementClient, ManagementError, type MeReply } from "@forc-index/sdk/management";
import {
  MutationCache,
  QueryCache,
  QueryClient,
  QueryClientProvider,
  type UseQueryResult,
  useQuery,
} from "@tanstack/react-query";
import { createContext, type ReactNode, use, useState } from "react";
import { createSpeedometer, type Speedometer } from "../indexers/speed.ts";
import { connect } from "./session.ts";

export interface Service {
  readonly client: ManagementClient;
  readonly speedometer: Speedometer;
}

const ServiceContext = createContext<Service | undefined>(undefined);

function createQueryClient(onRefused: (error: Error) => void): QueryClient {
  const onError = (error: Error): void => {
    if (error instanceof ManagementError && error.status === 401) onRefused(error);
  };
  const queries: QueryClient = new QueryClient({
    queryCache: new QueryCache({ onError }),
    // Any change may show anywhere, and asking again is cheap. A page whose subject is gone must not ask.
    mutationCache: new MutationCache({
      onError,
      onSuccess(_data, _variables, _result, { meta }): void {
        if (!meta?.leavesPage) void queries.invalidateQueries();
        else void queries.invalidateQueries({ refetchType: "none" });
      },
    }),
    // A service on this machine is there even when the browser is offline.
    defaultOptions: { queries: { retry: false, networkMode: "always" }, mutations: { networkMode: "always" } },
  });
  return queries;
}

/** Give it the token as its `key`, so that nothing one account saw is shown to the next. */
export function ServiceProvider(props: {
  token: string | null;
  onRefused: (error: Error) => void;
  children: ReactNode;
}): ReactNode {
  const [{ queries, service }] = useState(() => ({
    queries: createQueryClient((error) => props.token && props.onRefused(error)),
    service: { client: connect(props.token ?? undefined), speedometer: createSpeedometer() },
  }));
  return (
    <QueryClientProvider client={queries}>
      <ServiceContext value={service}>{props.children}</ServiceContext>
    </QueryClientProvider>
  );
}

export function useService(): Service {
  return use(ServiceContext) as Service;
}

export function useMe(): UseQueryResult<MeReply> {
  const { client } = useService();
  return useQuery({ queryKey: ["me"], queryFn: () => client.me(), staleTime: 30_000 });
}
