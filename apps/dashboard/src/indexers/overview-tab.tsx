import { describeSource, type IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { EventsChart } from "../chart/events-chart.tsx";
import { useService } from "../session/service.tsx";
import { DappSnippet } from "../tables/dapp-snippet.tsx";
import type { Table } from "../tables/read-schema.ts";
import { rankTables, useTables } from "../tables/use-tables.ts";
import { formatCompact, formatCount, formatDuration, formatNumber } from "../ui/format.ts";
import { Card, Meter } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { isWaiting, liveDeployment, pageOf, rowCount, totalRows } from "./indexer.ts";

const LISTED_TABLES = 10;

function Figure(props: { label: string; value: string; children: ReactNode }): ReactNode {
  return (
    <div>
      <dt>{props.label}</dt>
      <dd className="figure">{props.value}</dd>
      <dd className="muted">{props.children}</dd>
    </div>
  );
}

function Figures({ indexer }: { indexer: IndexerReply }): ReactNode {
  const live = liveDeployment(indexer);
  const { share, blocksLeft, blocksPerSecond, secondsLeft } = useService().speedometer.progress(live);
  const syncing = live.status === "SYNCING";
  const filled = Object.values(live.rows).filter((count) => count > 0).length;
  const target = Math.min(live.endBlock ?? live.chainHeight, live.chainHeight);
  return (
    <div className="card">
      <dl className="figures">
        <Figure
          label="Indexed block"
          value={live.indexedHeight < live.startBlock ? "–" : formatNumber(live.indexedHeight)}
        >
          of {formatNumber(target)} on {live.network}
        </Figure>
        <Figure label="Progress" value={isWaiting(live) ? "–" : `${Math.floor(share * 1000) / 10}%`}>
          {blocksLeft > 0 ? `${formatCount(blocksLeft, "block")} to go` : `from block ${formatNumber(live.startBlock)}`}
        </Figure>
        <Figure label="Blocks a second" value={blocksPerSecond === undefined ? "–" : formatCompact(blocksPerSecond)}>
          {syncing && (secondsLeft ? `${formatDuration(secondsLeft)} left` : "time left not known yet")}
          {syncing && live.source && `, from ${describeSource(live.source)}`}
          {isWaiting(live) && `waiting for block ${formatNumber(live.startBlock)}`}
          {!syncing && !isWaiting(live) && (live.status === "LIVE" ? "following the tip" : "not advancing")}
        </Figure>
        <Figure label="Rows" value={formatNumber(totalRows(live))}>
          in {formatCount(filled, "table")}
        </Figure>
      </dl>
      {syncing && <Meter label="Blocks indexed" share={share} tone="info edge" />}
    </div>
  );
}

function LargestTables({ indexer, tables }: { indexer: IndexerReply; tables: readonly Table[] }): ReactNode {
  const live = liveDeployment(indexer);
  const counted = tables.map(({ name }) => ({ name, count: rowCount(live, name) ?? 0 }));
  const shown = counted.sort((a, b) => b.count - a.count).slice(0, LISTED_TABLES);
  return (
    <Card title="Largest tables" actions={<Link href={pageOf(indexer, "tables")}>All {tables.length}</Link>}>
      {!shown[0]?.count && <Empty title="No rows yet" />}
      <ul className="ranking">
        {shown
          .filter(({ count }) => count > 0)
          .map(({ name, count }) => (
            <li key={name}>
              <Link href={pageOf(indexer, "tables", name)}>
                <span className="clipped">{name}</span>
                <Meter label="Share of the largest" share={count / (shown[0]?.count ?? 1)} tone="idle" />
                <span>{formatNumber(count)}</span>
              </Link>
            </li>
          ))}
      </ul>
    </Card>
  );
}

export function OverviewTab({ indexer }: { indexer: IndexerReply }): ReactNode {
  const query = useTables(indexer);
  return (
    <>
      <Figures indexer={indexer} />
      <Loaded query={query}>
        {(tables) => (
          <>
            <EventsChart indexer={indexer} tables={rankTables(indexer, tables)} />
            <div className="columns">
              <LargestTables indexer={indexer} tables={tables} />
              <DappSnippet indexer={indexer} tables={rankTables(indexer, tables)} />
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
