import type { IndexerReply } from "@forc-index/sdk/management";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { CodeBlock } from "../ui/copy.tsx";
import { formatCount, formatNumber } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Card, List, Page } from "../ui/page.tsx";
import { Empty, Loaded, Prose } from "../ui/states.tsx";
import { fullName, liveDeployment, pageOf, totalRows } from "./indexer.ts";
import { useIndexers } from "./live-status.ts";
import { Status, SyncProgress } from "./status.tsx";

const SHOWN_INDEXERS = 200;

function IndexerRow({ indexer }: { indexer: IndexerReply }): ReactNode {
  const live = liveDeployment(indexer);
  const pending = indexer.deployments.find(({ role }) => role === "pending");
  return (
    <tr>
      <td>
        <Link href={pageOf(indexer)} className="name">
          {indexer.identifier}
        </Link>
        {pending && <small>A new deployment is {pending.status.toLowerCase()}</small>}
        {live.problem && (
          <small className="clipped" title={live.problem}>
            <Prose text={live.problem} />
          </small>
        )}
      </td>
      <td>
        <Status deployment={live} />
      </td>
      <td className="whole">
        <SyncProgress deployment={live} />
      </td>
      <td data-label="Rows">{formatNumber(totalRows(live))}</td>
      <td data-label="Network">{live.network}</td>
    </tr>
  );
}

function FirstSteps(): ReactNode {
  return (
    <div className="card">
      <Empty title="No indexers yet">
        <p>Drop in a contract's ABI, and everything that it logs becomes a table with a GraphQL API.</p>
        <Link href="/new" className="button primary">
          Create one from an ABI
        </Link>
        <p>Or, in a Sway project:</p>
        <CodeBlock label="commands" text={`forc index create\nforc index deploy --url ${location.origin}`} />
      </Empty>
    </div>
  );
}

function Namespaces({ indexers }: { indexers: readonly IndexerReply[] }): ReactNode {
  if (indexers.length === 0) return <Empty title="No indexer has such a name" />;
  const shown = indexers.slice(0, SHOWN_INDEXERS);
  return (
    <>
      {[...new Set(shown.map(({ namespace }) => namespace))].map((name) => (
        <Card key={name} title={name} actions={<Link href={`/namespaces/${name}`}>Members and usage</Link>}>
          <div className="indexer-list">
            <List headings={["Indexer", "Status", "Progress", "Rows", "Network"]}>
              {shown
                .filter(({ namespace }) => namespace === name)
                .map((indexer) => (
                  <IndexerRow key={indexer.identifier} indexer={indexer} />
                ))}
            </List>
          </div>
        </Card>
      ))}
      {indexers.length > shown.length && (
        <p className="muted">Search to find the {formatCount(indexers.length - shown.length, "other")}.</p>
      )}
    </>
  );
}

export function HomePage(): ReactNode {
  const query = useIndexers();
  const [search, setSearch] = useState("");
  const actions = Boolean(query.data?.length) && (
    <>
      <input
        type="search"
        aria-label="Search indexers"
        placeholder="Search"
        onChange={(event) => setSearch(event.target.value.trim().toLowerCase())}
      />
      <Link href="/new" className="button primary">
        <Icon name="plus" />
        New indexer
      </Link>
    </>
  );
  return (
    <Page title="Indexers" actions={actions}>
      <Loaded query={query}>
        {(all) =>
          all.length === 0 ? (
            <FirstSteps />
          ) : (
            <Namespaces indexers={all.filter((one) => fullName(one).includes(search))} />
          )
        }
      </Loaded>
    </Page>
  );
}
