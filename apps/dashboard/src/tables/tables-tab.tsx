import type { IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link, Redirect, useLocation } from "wouter";
import { liveDeployment, pageOf, rowCount } from "../indexers/indexer.ts";
import { formatCompact } from "../ui/format.ts";
import { Empty, Loaded } from "../ui/states.tsx";
import type { Table } from "./read-schema.ts";
import { TableBrowser } from "./table-browser.tsx";
import { rankTables, useTables } from "./use-tables.ts";

interface Props {
  readonly indexer: IndexerReply;
  readonly name: string | undefined;
}

const GROUPS = { entity: "Entities", event: "Events", "built-in": "Built in" };

function TableList({ indexer, name, tables }: Props & { tables: readonly Table[] }): ReactNode {
  const [, navigate] = useLocation();
  const sorted = tables.toSorted((a, b) => a.name.localeCompare(b.name));
  const groups = Object.entries(GROUPS)
    .map(([kind, label]) => ({ label, members: sorted.filter((table) => table.kind === kind) }))
    .filter(({ members }) => members.length > 0);
  function count(table: Table): string {
    const rows = rowCount(liveDeployment(indexer), table.name);
    return rows === undefined && table.kind === "entity" ? "" : formatCompact(rows ?? 0);
  }
  return (
    <>
      <nav className="table-list" aria-label="Tables">
        {groups.map(({ label, members }) => (
          <div key={label}>
            <h3>{label}</h3>
            {members.map((table) => (
              <Link
                key={table.name}
                href={pageOf(indexer, "tables", table.name)}
                title={table.name}
                aria-current={table.name === name ? "page" : undefined}
              >
                <span className={count(table) === "0" ? "clipped muted" : "clipped"}>{table.name}</span>
                <span className="muted">{count(table)}</span>
              </Link>
            ))}
          </div>
        ))}
      </nav>
      <select
        className="table-picker"
        aria-label="Table"
        value={name}
        onChange={(event) => navigate(pageOf(indexer, "tables", event.target.value))}
      >
        {groups.map(({ label, members }) => (
          <optgroup key={label} label={label}>
            {members.map((table) => (
              <option key={table.name}>{table.name}</option>
            ))}
          </optgroup>
        ))}
      </select>
    </>
  );
}

export function TablesTab({ indexer, name }: Props): ReactNode {
  function show(tables: readonly Table[]): ReactNode {
    const [best] = rankTables(indexer, tables);
    if (!name && best) return <Redirect replace to={pageOf(indexer, "tables", best.name)} />;
    const table = tables.find((each) => each.name === name);
    return (
      <div className="with-list">
        <TableList indexer={indexer} name={name} tables={tables} />
        {table ? (
          <TableBrowser key={table.name} indexer={indexer} table={table} />
        ) : (
          <Empty title={`The live deployment has no table ${name}`}>Choose one from the list.</Empty>
        )}
      </div>
    );
  }
  return <Loaded query={useTables(indexer)}>{show}</Loaded>;
}
