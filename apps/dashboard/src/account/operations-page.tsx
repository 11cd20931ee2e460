import type { OperationsReply } from "@forc-index/sdk/management";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { useService } from "../session/service.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { formatBytes, formatCount, formatDuration, formatNumber } from "../ui/format.ts";
import { Card, List, Page, Time } from "../ui/page.tsx";
import { Empty, Loaded, Notice } from "../ui/states.tsx";

const POLL_MS = 5000;

function Section<Row extends { name: string }>(props: {
  title: string;
  rows: readonly Row[];
  columns: Record<string, (row: Row) => ReactNode>;
  actions?: ReactNode;
}): ReactNode {
  return (
    <Card title={props.title} actions={props.actions}>
      {props.rows.length === 0 ? (
        <Empty title="None yet" />
      ) : (
        <List headings={Object.keys(props.columns)}>
          {props.rows.map((row, place) => (
            <tr key={place}>
              {Object.entries(props.columns).map(([label, show]) => (
                <td key={label} data-label={label}>
                  {show(row)}
                </td>
              ))}
            </tr>
          ))}
        </List>
      )}
    </Card>
  );
}

const Name = ({ name }: { name: string }): ReactNode => <span className="name">{name}</span>;
const State = ({ problem }: { problem: string | null }): ReactNode => (
  <span className={`status ${problem ? "bad" : "good"}`}>{problem ?? "Working"}</span>
);
const orDash = (value: number | null, format: (value: number) => string = formatNumber): string =>
  value === null ? "–" : format(value);

function Sections({ warnings, networks, workers, queues, servers, storage, heaviest }: OperationsReply): ReactNode {
  const { client } = useService();
  const unplaced = (servers.some(({ role }) => role === "Citus worker") && servers[0]?.deployments) || 0;
  const move = unplaced > 0 && (
    <ConfirmButton
      verb="Move to workers"
      question={`Move ${formatCount(unplaced, "deployment")} to the Citus workers?`}
      action={() => client.placeDeployments()}
    >
      They stop indexing until they have been moved, one at a time.
    </ConfirmButton>
  );
  return (
    <>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn" title={warning} />
      ))}
      <Section
        title="Networks"
        rows={networks}
        columns={{
          Network: Name,
          Height: ({ height }) => orDash(height),
          Deployments: ({ deployments }) =>
            Object.entries(deployments)
              .map(([status, count]) => `${formatNumber(count)} ${status.toLowerCase()}`)
              .join(", ") || "None",
          State,
        }}
      />
      <Section
        title="History sources"
        rows={networks.flatMap(({ name, sources }) => sources.map((source) => ({ ...source, network: name })))}
        columns={{
          Source: Name,
          Network: ({ network }) => network,
          "First block": ({ firstBlock }) => orDash(firstBlock),
          "Whole blocks a second": ({ blocksPerSecond }) => formatNumber(Math.round(blocksPerSecond)),
        }}
      />
      <Section
        title="Workers"
        rows={workers}
        columns={{
          Process: Name,
          Started: ({ startedAt }) => <Time iso={startedAt} />,
          Memory: ({ memoryBytes }) => formatBytes(memoryBytes),
          State,
        }}
      />
      <Section
        title="Queues"
        rows={queues}
        columns={{ Queue: Name, "Deployments waiting": ({ waiting }) => formatNumber(waiting), State }}
      />
      <Section
        title="Servers"
        rows={servers}
        actions={move}
        columns={{
          Server: Name,
          Role: ({ role }) => role,
          Deployments: ({ deployments }) => orDash(deployments),
          "Free disk": ({ freeBytes }) => orDash(freeBytes, formatBytes),
          Behind: ({ lagMs }) => orDash(lagMs, (ms) => `under ${formatDuration(ms / 1000)}`),
          State,
        }}
      />
      <Section
        title="Heaviest namespaces"
        rows={heaviest}
        actions={
          <span className="muted">
            All tables take {formatBytes(storage.tables)}, and the archive {formatBytes(storage.archive)}
          </span>
        }
        columns={{
          Namespace: ({ name }) => (
            <Link href={`/namespaces/${name}`} className="name">
              {name}
            </Link>
          ),
          Storage: ({ storageBytes }) => formatBytes(storageBytes),
          "Handlers today": ({ handlerMsPerDay }) => formatDuration(handlerMsPerDay / 1000),
          "History today": ({ historyBytesPerDay }) => formatBytes(historyBytesPerDay),
          "Queries a second": ({ queriesPerSecond }) => formatNumber(queriesPerSecond),
        }}
      />
    </>
  );
}

/** For the operator. */
export function OperationsPage(): ReactNode {
  const { client } = useService();
  const query = useQuery({ queryKey: ["operations"], queryFn: () => client.operations(), refetchInterval: POLL_MS });
  return (
    <Page title="Operations" lead="How each part of the service is doing.">
      <Loaded query={query}>{(operations) => <Sections {...operations} />}</Loaded>
    </Page>
  );
}
