import type { IndexerReply } from "@forc-index/sdk/management";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link, useSearchParams } from "wouter";
import { CreatePage } from "../create/create-page.tsx";
import { useService } from "../session/service.tsx";
import { ProblemsTab } from "../tables/problems-tab.tsx";
import { TablesTab } from "../tables/tables-tab.tsx";
import { Copy } from "../ui/copy.tsx";
import { formatCompact } from "../ui/format.ts";
import { useTitle } from "../ui/page.tsx";
import { Empty, ErrorNotice, Loaded, Notice, Prose } from "../ui/states.tsx";
import { ConfigurationTab } from "./configuration-tab.tsx";
import { DeploymentsTab } from "./deployments-tab.tsx";
import { ExplorerProvider } from "./explorer.tsx";
import { fullName, liveDeployment, pageOf, rowCount } from "./indexer.ts";
import { useIndexer } from "./live-status.ts";
import { LogsTab } from "./logs-tab.tsx";
import { OverviewTab } from "./overview-tab.tsx";
import { Status, SyncProgress } from "./status.tsx";

interface Props {
  readonly indexer: IndexerReply;
  readonly tab?: string | undefined;
  readonly table?: string | undefined;
}

export type IndexerPlace = { namespace: string; identifier: string; tab?: string; table?: string };

const TABS = ["Overview", "Tables", "Query", "Logs", "Failures", "Undecoded", "Configuration", "Deployments"] as const;

function Tabs({ indexer, tab = "overview" }: Props): ReactNode {
  const live = liveDeployment(indexer);
  const counts: Record<string, number | undefined> = {
    Failures: rowCount(live, "_Failure"),
    Undecoded: live.undecoded,
  };
  return (
    <nav className="tabs" aria-label="This indexer">
      {TABS.map((label) => (
        <Link
          key={label}
          href={label === "Overview" ? pageOf(indexer) : pageOf(indexer, label.toLowerCase())}
          aria-current={label.toLowerCase() === tab ? "page" : undefined}
        >
          {label}
          {Boolean(counts[label]) && <span className="count">{formatCompact(counts[label] ?? 0)}</span>}
        </Link>
      ))}
    </nav>
  );
}

/** The API's own GraphiQL page. In a frame, its weight and its looser policy stay out of the dashboard. */
function QueryTab({ indexer }: Props): ReactNode {
  const query = useSearchParams()[0].get("query");
  const source = query ? `${indexer.path}?${new URLSearchParams({ query })}` : indexer.path;
  return <iframe key={source} className="card query-frame" title="GraphiQL" src={source} />;
}

function Tab({ indexer, tab = "overview", table }: Props): ReactNode {
  if (tab === "overview") return <OverviewTab indexer={indexer} />;
  if (tab === "tables") return <TablesTab indexer={indexer} name={table} />;
  if (tab === "query") return <QueryTab indexer={indexer} />;
  if (tab === "logs") return <LogsTab indexer={indexer} />;
  if (tab === "failures") return <ProblemsTab key={tab} indexer={indexer} name="_Failure" />;
  if (tab === "undecoded") return <ProblemsTab key={tab} indexer={indexer} name="_Undecoded" />;
  if (tab === "configuration") return <ConfigurationTab indexer={indexer} />;
  if (tab === "deployments") return <DeploymentsTab indexer={indexer} />;
  return <Empty title="There is no such page">Choose one of the tabs above.</Empty>;
}

function Notices({ indexer, tab }: Props): ReactNode {
  const { status, problem } = liveDeployment(indexer);
  const pending = indexer.deployments.find(({ role }) => role === "pending");
  return (
    <>
      {problem && (
        <Notice tone={status === "FAILED" ? "bad" : "warn"} title={`Indexing is ${status.toLowerCase()}.`}>
          <span className="lines">
            <Prose text={problem} />
          </span>{" "}
          {status === "STALLED" && "The service keeps trying. "}
          The rows so far are still served. {tab !== "logs" && <Link href={pageOf(indexer, "logs")}>See the logs</Link>}
        </Notice>
      )}
      {indexer.deployments
        .flatMap(({ role, warnings = [] }) => (role === "previous" ? [] : warnings))
        .map((warning, place) => (
          <Notice key={place} tone="warn" title={warning}>
            <Link href="/docs/guides/no-rows.md">Why an indexer has no rows</Link>
          </Notice>
        ))}
      {pending && tab !== "deployments" && (
        <Notice
          tone={pending.problem ? "warn" : "info"}
          title={`Deployment ${pending.id} is ${pending.status.toLowerCase()} beside the live one.`}
        >
          {pending.problem ? <Prose text={pending.problem} /> : <SyncProgress deployment={pending} />}
        </Notice>
      )}
    </>
  );
}

function IndexerView(props: Props): ReactNode {
  const { indexer } = props;
  const { client } = useService();
  const live = liveDeployment(indexer);
  const halted = live.status === "STOPPED" || live.status === "FAILED";
  const toggle = useMutation({ mutationFn: () => (halted ? client.resume(indexer) : client.stop(indexer)) });
  const url = client.url + indexer.path;
  return (
    <>
      <header className="page-header">
        <div className="row">
          <h1>
            <Link href={`/namespaces/${indexer.namespace}`}>{indexer.namespace}</Link>
            <span className="slash">/</span>
            {indexer.identifier}
          </h1>
          <Status deployment={live} />
        </div>
        <div className="row end">
          <Copy text={url} label="the GraphQL URL" className="button endpoint">
            <span>{url}</span>
          </Copy>
          {live.status !== "COMPLETED" && (
            <button type="button" className="button" disabled={toggle.isPending} onClick={() => toggle.mutate()}>
              {halted ? "Resume" : "Stop"}
            </button>
          )}
        </div>
      </header>
      <Tabs {...props} />
      <ErrorNotice error={toggle.error} />
      <Notices {...props} />
      <ExplorerProvider indexer={indexer}>
        <Tab {...props} />
      </ExplorerProvider>
    </>
  );
}

export function IndexerPage({ namespace, identifier, ...place }: IndexerPlace): ReactNode {
  const name = { namespace, identifier };
  useTitle(fullName(name));
  const query = useIndexer(name);
  function show(indexer: IndexerReply | null): ReactNode {
    if (indexer && place.tab === "deploy") return <CreatePage replacing={indexer} />;
    if (indexer) return <IndexerView indexer={indexer} {...place} />;
    return (
      <Empty title={`There is no indexer ${fullName(name)}`}>
        <p>It may have been removed.</p>
        <Link href="/">Go to the indexers</Link>
      </Empty>
    );
  }
  return (
    <div className="stack">
      <Loaded query={query}>{show}</Loaded>
    </div>
  );
}
