import type { TrafficReply } from "@forc-index/sdk/management";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useService } from "../session/service.tsx";
import { Choice } from "../ui/form.tsx";
import { Card } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Bars } from "./bars.tsx";
import { chooseAxis, RANGES, type TimeSeries } from "./time-series.ts";

const POLL_MS = 15_000;
const SPANS = { "2d": 2 * RANGES["24h"], "7d": 7 * RANGES["24h"] };

function toSeries({ hours }: TrafficReply, span: number): TimeSeries {
  const axis = chooseAxis(0, Date.now(), span);
  const total = (count: (hour: (typeof hours)[number]) => number): number[] =>
    Array.from({ length: axis.bars }, (_, bar) =>
      hours
        .filter(({ hour }) => Math.floor((Date.parse(hour) - axis.start) / axis.step.ms) === bar)
        .reduce((sum, hour) => sum + count(hour), 0),
    );
  const tables = [
    { name: "Answered", counts: total(({ queries, errors }) => queries - errors) },
    { name: "Errors", counts: total(({ errors }) => errors) },
  ];
  return { ...axis, tables };
}

export function TrafficChart({ namespace }: { namespace: string }): ReactNode {
  const { client } = useService();
  const [span, setSpan] = useState<keyof typeof SPANS>("2d");
  const query = useQuery({
    queryKey: ["traffic", namespace],
    queryFn: () => client.traffic(namespace),
    refetchInterval: POLL_MS,
  });
  return (
    <Card
      title="Queries over time"
      actions={<Choice label="Time up to now" options={["2d", "7d"]} value={span} onChange={setSpan} />}
    >
      <Loaded query={query}>
        {(traffic) =>
          traffic.hours.length > 0 ? (
            <Bars series={toSeries(traffic, SPANS[span])} noun="request" />
          ) : (
            <Empty title="No queries in the last 7 days" />
          )
        }
      </Loaded>
    </Card>
  );
}
