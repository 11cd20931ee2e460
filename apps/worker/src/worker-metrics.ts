import { Counter, Histogram, Registry } from "prom-client";

export interface WorkerMetrics {
  readonly turns: Histogram<"lane">;
  readonly errors: Counter<"part">;
  /** In Prometheus's text format. */
  read(): Promise<string>;
}

export function createWorkerMetrics(): WorkerMetrics {
  const registry = new Registry();
  return {
    turns: new Histogram({
      name: "forc_index_turn_seconds",
      help: "How long jobs took. Each is one namespace's turn.",
      labelNames: ["lane"],
      buckets: [0.01, 0.05, 0.25, 1, 5, 30, 300],
      registers: [registry],
    }),
    errors: new Counter({
      name: "forc_index_worker_errors_total",
      help: "Errors that were not a deployment's own fault.",
      labelNames: ["part"],
      registers: [registry],
    }),
    read: () => registry.metrics(),
  };
}
