import { asHistorySource, createFileSource, type HistorySource, openHistoryPlace } from "@forc-index/archive/history";
import {
  createContractFinder,
  createHyperFuelSource,
  createNodeSource,
  type NodeSettings,
  parseNodeUrl,
} from "@forc-index/chain";
import { isLocalUrl } from "@forc-index/chain/local-host";
import type { FollowedNetwork } from "./follow-network.ts";

const LOCAL_POLL_MS = 50;
const REMOTE_POLL_MS = 500;

/** What the operator gave for one network. */
export interface NetworkSettings {
  readonly name: string;
  /** The first is asked first, and the others when it fails. */
  readonly urls: readonly string[];
  /** Of a node's gRPC block aggregator. */
  readonly rpcUrl?: string;
  readonly hyperFuelUrl?: string;
  /** A folder or a URL with history files. */
  readonly historyPlace?: string;
}

export interface ConnectOptions extends Partial<NodeSettings> {
  readonly hyperFuelToken?: string;
  readonly pollMs?: number;
  /** Told why a faster source is not being used for now. */
  readonly onProblem: (cause: string) => void;
}

/** @throws UserError for a URL or a token that is not valid. */
export async function connectNetwork(network: NetworkSettings, options: ConnectOptions): Promise<FollowedNetwork> {
  const { name, urls, rpcUrl, hyperFuelUrl, historyPlace } = network;
  const { hyperFuelToken: token, pollMs, onProblem, ...settings } = options;
  const origins = urls.map((url) => parseNodeUrl(url).url.origin);
  const isLocal = origins.every(isLocalUrl);
  const node = createNodeSource({ ...settings, urls });
  const openHistory = (): HistorySource[] => [
    ...(historyPlace ? [createFileSource({ place: openHistoryPlace(historyPlace), node, onProblem })] : []),
    ...(hyperFuelUrl
      ? [asHistorySource(createHyperFuelSource({ ...settings, url: hyperFuelUrl, token, node, onProblem }))]
      : []),
  ];
  // A mistake in either should stop the start, and not the first read.
  openHistory();
  // Only those who use gRPC wait for its libraries to load.
  const source = rpcUrl
    ? (await import("@forc-index/chain/rpc")).createRpcSource({ ...settings, url: rpcUrl, node, onFallback: onProblem })
    : node;
  return {
    name,
    origins,
    isLocal,
    source,
    findMissing: createContractFinder(urls),
    openHistory,
    pollMs: pollMs ?? (isLocal ? LOCAL_POLL_MS : REMOTE_POLL_MS),
  };
}
