import { Gauge, Histogram, type Registry } from "prom-client";

/** `route` is "graphql" or a management route's pattern, never a path as it was asked for. */
export type RequestObserver = (route: string, status: number, milliseconds: number) => void;

export function createRequestMetrics(registry: Registry): RequestObserver {
  // The histogram has no series until the first request, so an alert cannot tell by it that an API is there.
  new Gauge({ name: "forc_index_api_up", help: "1 on a process that serves the API.", registers: [registry] }).set(1);
  const durations = new Histogram({
    name: "forc_index_request_seconds",
    help: "How long requests took.",
    labelNames: ["route", "status"],
    buckets: [0.005, 0.025, 0.1, 0.25, 1, 5, 15],
    registers: [registry],
  });
  return (route, status, milliseconds) => durations.observe({ route, status }, milliseconds / 1000);
}
