import type { IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link, useSearchParams } from "wouter";
import { liveDeployment, pageOf, rowCount } from "../indexers/indexer.ts";
import { Copy } from "../ui/copy.tsx";
import { formatCount } from "../ui/format.ts";
import { IconButton } from "../ui/icon.tsx";
import { Card } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { ask } from "./ask.ts";
import { DownloadButton } from "./download.tsx";
import { FilterBar } from "./filter-bar.tsx";
import { Grid } from "./grid.tsx";
import { printCall, printPageQuery, printWhere } from "./print-query.ts";
import type { Table } from "./read-schema.ts";
import { usePolled } from "./use-polled.ts";
import type { Row } from "./value.tsx";
import { readView, type View, writeView } from "./view.ts";

interface Page {
  readonly query: string;
  readonly nodes: readonly Row[];
  readonly pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string; endCursor: string };
}

interface Props {
  readonly indexer: IndexerReply;
  readonly table: Table;
}

/** Counting is a query of its own, so that a slow count never holds up the rows. */
function useCount({ indexer, table }: Props, { filters }: View): number | undefined {
  const live = liveDeployment(indexer);
  const mustAsk = filters.length > 0 || table.kind === "entity";
  async function count(): Promise<number> {
    const query = `{ rows: ${printCall(table.name, printWhere(table, filters))} { totalCount } }`;
    return (await ask<{ rows: { totalCount: number } }>(indexer.path, query)).rows.totalCount;
  }
  const { data, isPlaceholderData } = usePolled(["count", live.id, table.name, filters], count, mustAsk);
  if (!mustAsk) return rowCount(live, table.name) ?? 0;
  return isPlaceholderData ? undefined : data;
}

function NoRows({ indexer, view }: { indexer: IndexerReply; view: View }): ReactNode {
  if (view.after || view.before) return <Empty title="No rows on this page">Go back to the first page.</Empty>;
  if (view.filters.length > 0) return <Empty title="No rows match">Remove a filter to see more.</Empty>;
  return (
    <Empty title="No rows yet">
      {liveDeployment(indexer).status === "SYNCING"
        ? "Rows appear here as the indexer catches up."
        : "If you expected some, check the contract id, the network and the start block, and look under Undecoded."}
    </Empty>
  );
}

export function TableBrowser({ indexer, table }: Props): ReactNode {
  const [search, setSearch] = useSearchParams();
  const view = readView(search);
  const { filters, sort } = view;
  const show = (change: Partial<View>): void => setSearch(writeView({ filters, sort, ...change }));
  const count = useCount({ indexer, table }, view);
  const page = usePolled(["page", liveDeployment(indexer).id, table.name, view], async (): Promise<Page> => {
    const query = printPageQuery(table, view);
    const [rows] = Object.values(await ask<Record<string, Omit<Page, "query">>>(indexer.path, query));
    return { ...(rows as Omit<Page, "query">), query };
  });
  const { query, pageInfo } = page.data ?? {};
  const turnable = page.isPlaceholderData ? undefined : pageInfo;
  const actions = query && (
    <>
      <DownloadButton indexer={indexer} table={table.name} />
      <Copy text={query} label="the query" className="button">
        Copy the query
      </Copy>
      <Link className="button" href={`${pageOf(indexer, "query")}?${new URLSearchParams({ query })}`}>
        Open in GraphiQL
      </Link>
    </>
  );
  return (
    <Card title={<span title={table.description}>{table.name}</span>} actions={actions}>
      <FilterBar table={table} filters={filters} onChange={(changed) => show({ filters: changed })} />
      <div aria-busy={page.isPlaceholderData}>
        <Loaded query={page}>
          {({ nodes }) =>
            nodes.length === 0 ? (
              <NoRows indexer={indexer} view={view} />
            ) : (
              <Grid table={table} rows={nodes} sort={sort} onSort={(changed) => show({ sort: changed })} />
            )
          }
        </Loaded>
      </div>
      <footer className="row">
        <span className="muted">
          {count !== undefined && formatCount(count, filters.length > 0 ? "matching row" : "row")}
          {Boolean(count) && !sort && table.kind !== "entity" && ", newest first"}
        </span>
        <div className="row end">
          {(view.after || view.before) && (
            <button type="button" className="link" onClick={() => show({})}>
              First page
            </button>
          )}
          <IconButton
            icon="left"
            label="Previous page"
            disabled={!pageInfo?.hasPreviousPage}
            onClick={() => turnable && show({ before: turnable.startCursor })}
          />
          <IconButton
            icon="right"
            label="Next page"
            disabled={!pageInfo?.hasNextPage}
            onClick={() => turnable && show({ after: turnable.endCursor })}
          />
        </div>
      </footer>
    </Card>
  );
}
