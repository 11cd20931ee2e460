import { openPool } from "@forc-index/postgres";
import { listNetworks, readHeartbeats } from "@forc-index/registry";
import { Hono } from "hono";
import { collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { type Check, checkProgress, toCheck } from "./readiness.ts";
import { readServiceMetrics } from "./service-metrics.ts";

/** Anyone can call these routes, so the database is asked no more often than this. */
const FRESH_MS = 1000;
const DATABASE_TIMEOUT_MS = 3000;
const WORKER_SILENCE_MS = 60_000;

/** What the worker of this process last said of itself. */
export interface WorkerReport {
  /** By `Date.now()`. */
  readonly time: number;
  /** In Prometheus's text format. */
  readonly metrics: string;
}

export interface OperationsOptions {
  readonly databaseUrl: string;
  readonly workerReport?: () => WorkerReport;
}

export interface Operations {
  readonly routes: Hono;
  /** For this process's own metrics. */
  readonly registry: Registry;
  close(): Promise<void>;
}

/** Gives undefined when the database fails or is slow. Only one question is ever under way. */
function askSparingly<Answer>(ask: () => Promise<Answer>): () => Promise<Answer | undefined> {
  let answer: Promise<Answer | undefined> | undefined;
  return () => {
    answer ??= new Promise((settle) => {
      setTimeout(() => settle(undefined), DATABASE_TIMEOUT_MS).unref();
      const forget = (): void => {
        answer = undefined;
      };
      ask()
        .then(settle, () => settle(undefined))
        .finally(() => setTimeout(forget, FRESH_MS).unref());
    });
    return answer;
  };
}

/** /health, /ready and /metrics, on a connection of their own so that busy pools do not pass for a dead database. */
export function createOperations({ databaseUrl, workerReport }: OperationsOptions): Operations {
  const sql = openPool(databaseUrl, { connections: 1, settings: { statement_timeout: DATABASE_TIMEOUT_MS } });
  const progress = askSparingly(async () => checkProgress(await listNetworks(sql), await readHeartbeats(sql)));
  const serviceMetrics = askSparingly(() => readServiceMetrics(sql));
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const up = new Gauge({ name: "forc_index_database_up", help: "1 if Postgres answers.", registers: [registry] });

  const routes = new Hono()
    .get("/health", (context) =>
      workerReport && Date.now() - workerReport().time > WORKER_SILENCE_MS
        ? context.json({ status: "stuck", problem: "The worker's thread has gone silent." }, 503)
        : context.json({ status: "ok" }),
    )
    .get("/ready", async (context) => {
      const others = await progress();
      const checks: Check[] = [toCheck("database", others ? null : "Postgres does not answer.")];
      if (context.req.query("only") !== "database") checks.push(...(others ?? []));
      const ready = checks.every(({ ok }) => ok);
      return context.json({ status: ready ? "ready" : "not ready", checks }, ready ? 200 : 503);
    })
    // In the original Fuel indexer's form. With a query, it is the GraphQL address of a namespace of that name.
    .get("/api/health", async (context, next) => {
      if (context.req.query("query") !== undefined) return await next();
      const checks = await progress();
      const follows = checks?.every(({ name, ok }) => ok || !name.startsWith("network "));
      const [client_status, database_status] = [follows, checks].map((ok) => (ok ? "OK" : "NotOk"));
      const uptime = String(Math.floor(process.uptime()));
      return context.json({ client_status, uptime, database_status }, follows ? 200 : 503);
    })
    .get("/metrics", async (context) => {
      const service = await serviceMetrics();
      up.set(service === undefined ? 0 : 1);
      const parts = [await registry.metrics(), service, workerReport?.().metrics];
      return context.body(parts.filter(Boolean).join("\n"), 200, { "content-type": registry.contentType });
    });
  return { routes, registry, close: () => sql.end({ timeout: 1 }) };
}
