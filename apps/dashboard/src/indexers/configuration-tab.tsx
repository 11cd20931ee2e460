import type { ConfigurationReply, IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { CodeBlock, Hash } from "../ui/copy.tsx";
import { formatNumber } from "../ui/format.ts";
import { Card, List } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";
import { ExplorerLink } from "./explorer.tsx";
import { liveDeployment } from "./indexer.ts";
import { useConfiguration } from "./live-status.ts";

const SHOWN_IDS = 20;

function Ids({ ids }: Pick<ConfigurationReply["contracts"][number], "ids">): ReactNode {
  if (ids === "*") return "Any contract";
  if (ids.length === 0) return "Those that handlers register";
  return (
    <>
      {ids.slice(0, SHOWN_IDS).map((id) => (
        <div key={id}>
          <Hash text={id} whole /> <ExplorerLink kind="contract" id={id} />
        </div>
      ))}
      {ids.length > SHOWN_IDS && <small>and {formatNumber(ids.length - SHOWN_IDS)} more</small>}
    </>
  );
}

export function ConfigurationTab({ indexer }: { indexer: IndexerReply }): ReactNode {
  const yesOrNo = (flag: boolean | undefined): string => (flag ? "Yes" : "No");
  return (
    <Loaded query={useConfiguration(indexer)}>
      {({ contracts, chainId, tables, indexes, hasHandlers, transactions, outgoingCalls, entities }) => (
        <>
          <Card title="Contracts">
            <List headings={["Name", "Ids", "First block", "Last block"]}>
              {contracts.map(({ name, ids, startBlock, endBlock }, place) => (
                <tr key={place}>
                  <td className="name">{name}</td>
                  <td className="whole">
                    <Ids ids={ids} />
                  </td>
                  <td data-label="First block">{formatNumber(startBlock)}</td>
                  <td data-label="Last block">{endBlock === null ? "None" : formatNumber(endBlock)}</td>
                </tr>
              ))}
            </List>
          </Card>
          <Card title="Settings" actions={<Link href="/docs/reference/manifest.md">What these mean</Link>}>
            <List headings={["Setting", "Value"]}>
              {Object.entries({
                Network: `${liveDeployment(indexer).network}${chainId === null ? "" : `, chain ${chainId}`}`,
                "Stored tables": tables ? tables.join(", ") || "Only entities" : "All",
                "Further indexes": indexes.join(", ") || "None",
                Handlers: yesOrNo(hasHandlers),
                "Whole transactions": yesOrNo(transactions),
                "Outgoing calls": yesOrNo(outgoingCalls),
                Private: yesOrNo(indexer.private),
              }).map(([label, value]) => (
                <tr key={label}>
                  <td className="muted">{label}</td>
                  <td>{value}</td>
                </tr>
              ))}
            </List>
          </Card>
          {entities && (
            <Card title="Entities">
              <CodeBlock label="the entities" text={entities} />
            </Card>
          )}
        </>
      )}
    </Loaded>
  );
}
