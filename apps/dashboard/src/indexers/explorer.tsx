import type { IndexerReply } from "@forc-index/sdk/management";
import { createContext, type ReactNode, use } from "react";
import { liveDeployment } from "./indexer.ts";
import { useConfiguration } from "./live-status.ts";

const MAINNET_ID = "9889";
const NOUNS = { tx: "transaction", block: "block", contract: "contract" };

const ExplorerContext = createContext<string | undefined>(undefined);

/** Testnet has the same chain id as a local node, so only its name tells it. */
export function ExplorerProvider({ indexer, children }: { indexer: IndexerReply; children: ReactNode }): ReactNode {
  const isMainnet = useConfiguration(indexer).data?.chainId === MAINNET_ID;
  const isTestnet = liveDeployment(indexer).network === "testnet";
  const origin = isMainnet ? "https://app.fuel.network" : isTestnet ? "https://app-testnet.fuel.network" : undefined;
  return <ExplorerContext value={origin}>{children}</ExplorerContext>;
}

/** Nothing, on a network that Fuel's explorer does not show. */
export function ExplorerLink({ kind, id }: { kind: keyof typeof NOUNS; id: string }): ReactNode {
  const origin = use(ExplorerContext);
  const label = `Open this ${NOUNS[kind]} in Fuel's explorer`;
  return (
    origin && (
      <a
        href={`${origin}/${kind}/${encodeURIComponent(id)}`}
        target="_blank"
        rel="noreferrer"
        title={label}
        aria-label={label}
      >
        ↗
      </a>
    )
  );
}
