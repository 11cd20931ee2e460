import type { IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { liveDeployment, rowCount } from "../indexers/indexer.ts";
import { formatNumber } from "../ui/format.ts";
import { Card } from "../ui/page.tsx";
import { Empty, Loaded, Notice, Prose } from "../ui/states.tsx";
import { ask } from "./ask.ts";
import { TableBrowser } from "./table-browser.tsx";
import { usePolled } from "./use-polled.ts";
import { useTables } from "./use-tables.ts";
import { writeView } from "./view.ts";

interface Props {
  readonly indexer: IndexerReply;
  readonly name: "_Failure" | "_Undecoded";
}

const COMMONEST = 5;
const WHEN_EMPTY = {
  _Failure: ["No failed transactions", "A transaction that calls the contract and fails shows here, with its reason."],
  _Undecoded: [
    "No undecoded logs",
    "A log that does not fit the ABI is kept here with its bytes, and indexing goes on.",
  ],
} as const;

function CommonReasons({ indexer, name }: Props): ReactNode {
  const query = `{ rows: ${name} { groups(by: [reason], orderBy: [{ count: DESC }], first: ${COMMONEST}) { key { reason } count } } }`;
  const reasons = usePolled(["reasons", liveDeployment(indexer).id, name], () =>
    ask<{ rows: { groups: { key: { reason: string }; count: number }[] } }>(indexer.path, query),
  );
  return (
    <Card title="Most common reasons">
      <Loaded query={reasons}>
        {({ rows }) => (
          <ul className="ranking reasons">
            {rows.groups.map(({ key: { reason }, count }) => (
              <li key={reason}>
                <Link href={`?${writeView({ filters: [{ field: "reason", operator: "eq", value: reason }] })}`}>
                  <span className="clipped" title={reason}>
                    {reason}
                  </span>
                  <span>{formatNumber(count)}</span>
                </Link>
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}

export function ProblemsTab({ indexer, name }: Props): ReactNode {
  const tables = useTables(indexer);
  if (tables.data && !tables.data.some((each) => each.name === name)) {
    return (
      <div className="card">
        <Empty title="Not stored">{`To keep these, add "${name}" to \`tables\` in Forc.toml.`}</Empty>
      </div>
    );
  }
  if (!rowCount(liveDeployment(indexer), name)) {
    const [title, text] = WHEN_EMPTY[name];
    return (
      <div className="card">
        <Empty title={title}>{text}</Empty>
      </div>
    );
  }
  return (
    <>
      {name === "_Undecoded" && (
        <Notice tone="warn" title="These logs are in no event table.">
          <Prose text="If the ABI is from another version of the contract, deploy the right one. After an upgrade, give each range of blocks its own ABI under `[[project.metadata.index.contracts]]`." />
        </Notice>
      )}
      <CommonReasons indexer={indexer} name={name} />
      <Loaded query={tables}>
        {(all) => {
          const table = all.find((each) => each.name === name);
          return table && <TableBrowser indexer={indexer} table={table} />;
        }}
      </Loaded>
    </>
  );
}
