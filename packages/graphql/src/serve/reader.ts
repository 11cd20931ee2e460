import { setImmediate } from "node:timers/promises";
import type { Queryable, Sql } from "@forc-index/postgres";
import { type Progress, readProgress } from "@forc-index/registry";
import { type Cells, runStatement, type Statement } from "@forc-index/tables";
import type { QueryLimits } from "../limits.ts";
import type { ReadReply, Snapshot } from "../plan/planning.ts";
import { createConnectionGate } from "./connection-gate.ts";
import { createDigestBudget } from "./digest-budget.ts";
import { DeploymentGoneError, timeoutError } from "./failures.ts";

/** Every use of the query pool on a namespace's behalf. */
export interface Reader {
  /** Runs a planned query in one snapshot. It is skipped if its client has gone by the time that its turn comes. */
  query(namespace: string, statements: number, read: ReadReply, isAbandoned: () => boolean): Promise<unknown>;
  /** These two are for what many do at once when a block arrives: those who ask the same share one statement. */
  rows(namespace: string, statement: Statement): Promise<readonly Cells[]>;
  progress(namespace: string, deploymentId: number): Promise<Progress>;
}

async function requireProgress(sql: Queryable, deploymentId: number): Promise<Progress> {
  const progress = await readProgress(sql, deploymentId);
  if (!progress) throw new DeploymentGoneError();
  return progress;
}

export function createReader(sql: Sql, limits: QueryLimits): Reader {
  const gate = createConnectionGate(limits);
  const withinBudget = createDigestBudget(limits);
  const unstarted = new Map<string, Promise<unknown>>();

  function snapshotOf(namespace: string, connection: Queryable): Snapshot {
    // Postgres times each statement alone, and a query of many must not hold its connection for as many time-outs.
    const deadline = performance.now() + limits.statementTimeoutMs;
    const inTime = (): Queryable => {
      if (performance.now() > deadline) throw timeoutError(limits);
      return connection;
    };
    const rows = (statement: Statement): Promise<readonly Cells[]> => runStatement(inTime(), statement);
    return {
      rows,
      progress: (id) => requireProgress(inTime(), id),
      digest: (statement) => withinBudget(namespace, () => rows(statement)),
    };
  }

  /** Only a read that has not started can be joined, so nobody gets an answer older than their question. */
  function share<T>(namespace: string, key: string, work: () => Promise<T>): Promise<T> {
    const known = unstarted.get(key);
    if (known) return known as Promise<T>;
    const close = (): boolean => unstarted.get(key) === shared && unstarted.delete(key);
    const start = (): Promise<T> => {
      close();
      return work();
    };
    const shared: Promise<T> = setImmediate()
      .then(() => gate(namespace, start))
      .finally(close);
    unstarted.set(key, shared);
    return shared;
  }

  return {
    async query(namespace, statements, read, isAbandoned): Promise<unknown> {
      if (statements === 0) return read(snapshotOf(namespace, sql));
      return gate(namespace, async () => {
        if (isAbandoned()) return null;
        if (statements === 1) return read(snapshotOf(namespace, sql));
        return sql.begin("isolation level repeatable read read only", (transaction) =>
          read(snapshotOf(namespace, transaction)),
        );
      });
    },
    rows: (namespace, statement) => share(namespace, JSON.stringify(statement), () => runStatement(sql, statement)),
    progress: (namespace, id) => share(namespace, String(id), () => requireProgress(sql, id)),
  };
}
