import type { IndexerReply } from "@forc-index/sdk/management";
import { type ReactNode, useState } from "react";
import { liveDeployment, rowCount } from "../indexers/indexer.ts";
import type { Table } from "../tables/read-schema.ts";
import { usePolled } from "../tables/use-polled.ts";
import { Choice, Options } from "../ui/form.tsx";
import { Card } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Bars } from "./bars.tsx";
import { loadTimeSeries, RANGES } from "./time-series.ts";

const CHARTED_TABLES = 40;

/** `tables` are ranked. */
export function EventsChart({ indexer, tables }: { indexer: IndexerReply; tables: readonly Table[] }): ReactNode {
  const live = liveDeployment(indexer);
  const [range, setRange] = useState<keyof typeof RANGES>("All");
  const [wanted, setSubject] = useState("");
  const filled = tables.filter(({ name, kind }) => kind !== "entity" && rowCount(live, name));
  const events = filled.filter(({ kind }) => kind === "event").map(({ name }) => name);
  const together = events.length > CHARTED_TABLES ? `The ${CHARTED_TABLES} largest events` : "All events";
  const subjects = [...(events.length > 0 ? [together] : []), ...filled.map(({ name }) => name)];
  const subject = subjects.includes(wanted) ? wanted : subjects[0];
  const names = subject === together ? events.slice(0, CHARTED_TABLES).sort() : subject ? [subject] : [];
  const series = usePolled(["chart", live.id, names, range], () => loadTimeSeries(indexer.path, names, RANGES[range]));
  const actions = subject && (
    <>
      <select aria-label="Table to chart" value={subject} onChange={(event) => setSubject(event.target.value)}>
        <Options values={subjects} />
      </select>
      <Choice
        label="Time up to the newest row"
        options={["1h", "24h", "30d", "All"]}
        value={range}
        onChange={setRange}
      />
    </>
  );
  return (
    <Card title="Events over time" actions={actions}>
      <Loaded query={series}>
        {(data) =>
          data ? (
            <Bars series={data} />
          ) : (
            <Empty title="Nothing has happened yet">
              {live.status === "SYNCING"
                ? "Events appear here as the indexer catches up."
                : "Call the contract, and it shows here. If you expected rows, check the contract id, the network and the start block."}
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
