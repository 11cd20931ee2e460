import type { IndexerReply, LogsReply } from "@forc-index/sdk/management";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useService } from "../session/service.tsx";
import { Choice } from "../ui/form.tsx";
import { formatNumber, formatTime } from "../ui/format.ts";
import { Card } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";

type Lines = LogsReply["lines"];

const SHOWN_LINES = 1000;
const POLL_MS = 2000;
const LEVELS = { All: ["debug", "info", "warn", "error"], Warnings: ["warn", "error"], Errors: ["error"] };

function LogLines({ lines }: { lines: Lines }): ReactNode {
  if (lines.length === 0) return <Empty title="No lines match">Clear the search, or show all levels.</Empty>;
  return (
    <ol className="log">
      {lines.toReversed().map(({ id, time, level, deployment, blockHeight, message }) => (
        <li key={id} className={level}>
          <time dateTime={time}>{formatTime(time)}</time>
          <b>{level}</b>
          <span className="muted" title={`Deployment ${deployment}`}>
            #{deployment}
            {blockHeight !== null && ` · block ${formatNumber(blockHeight)}`}
          </span>
          <span className="lines">{message}</span>
        </li>
      ))}
    </ol>
  );
}

export function LogsTab({ indexer }: { indexer: IndexerReply }): ReactNode {
  const { client } = useService();
  const [level, setLevel] = useState<keyof typeof LEVELS>("All");
  const [search, setSearch] = useState("");
  const [paused, setPaused] = useState(false);
  const query = useQuery({
    queryKey: ["logs", indexer.path],
    async queryFn({ client: cache, queryKey }): Promise<Lines> {
      const known = cache.getQueryData<Lines>(queryKey) ?? [];
      const { lines } = await client.logs(indexer, { after: known.at(-1)?.id, limit: SHOWN_LINES });
      // A full reply means that more follow, so go straight to the newest.
      if (lines.length === SHOWN_LINES && known.length > 0)
        return (await client.logs(indexer, { limit: SHOWN_LINES })).lines;
      return [...known, ...lines].slice(-SHOWN_LINES);
    },
    enabled: !paused,
    refetchInterval: POLL_MS,
    gcTime: 0,
  });
  const matches = (line: Lines[number]): boolean =>
    LEVELS[level].includes(line.level) && line.message.toLowerCase().includes(search);
  const actions = (
    <>
      <input
        type="search"
        aria-label="Search the logs"
        placeholder="Search"
        onChange={(event) => setSearch(event.target.value.toLowerCase())}
      />
      <Choice label="Level" options={["All", "Warnings", "Errors"]} value={level} onChange={setLevel} />
      <button type="button" className="button" onClick={() => setPaused(!paused)}>
        {paused ? "Follow" : "Pause"}
      </button>
    </>
  );
  return (
    <Card title="Newest first, in UTC" actions={actions}>
      <Loaded query={query}>
        {(lines) =>
          lines.length > 0 ? (
            <LogLines lines={lines.filter(matches)} />
          ) : (
            <Empty title="Nothing is logged yet">What the service and your handlers log appears here.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
