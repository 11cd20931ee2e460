import { setImmediate } from "node:timers/promises";
import type { Queryable, Sql } from "@forc-index/postgres";
import { awaitShard, type Progress, readInStep, readProgress } from "@forc-index/registry";
import { type Cells, runBounded, runStatement, type Statement } from "@forc-index/tables";
import type { QueryLimits } from "../limits.ts";
import type { ReadReply, Snapshot } from "../plan/planning.ts";
import { createConnectionGate } from "./connection-gate.ts";
import { createDigestBudget } from "./digest-budget.ts";
import { DeploymentGoneError, timeoutError } from "./failures.ts";
import type { MemoryBudget, Reservation } from "./memory-budget.ts";
import { type RowBatch, readRowBatch } from "./row-batch.ts";

export interface PlannedQuery {
  readonly statements: number;
  /** Those whose newest rows it reads. */
  readonly deploymentIds: readonly number[];
  readonly read: ReadReply;
  /** For its rows, which are not fetched until this has room for them. */
  readonly memory: Pick<Reservation, "bytes" | "tryGrow" | "require">;
  readonly isAbandoned: () => boolean;
}

export interface BatchRequest {
  readonly deploymentId: number;
  readonly statementFor: (limit: number) => Statement;
  readonly limit: number;
  /** Whether it reads no more than an event table's rows of the last few blocks. */
  readonly isAtTip: boolean;
}

/** Every use of the query pool on a namespace's behalf. */
export interface Reader {
  /** Runs a planned query in one snapshot. It is skipped if its client has gone by the time that its turn comes. */
  query(namespace: string, query: PlannedQuery): Promise<unknown>;
  /** For work that is not a planned query. It must use one connection at a time. */
  connect<T>(namespace: string, work: (pool: Sql) => Promise<T>): Promise<T>;
  /** The same, in one snapshot of the registry and of a deployment's rows. */
  inSnapshot<T>(namespace: string, deploymentId: number, work: (transaction: Queryable) => Promise<T>): Promise<T>;
  /** The rest are for what many do at once when a block arrives: those who ask the same share one statement. */
  batch(namespace: string, request: BatchRequest): Promise<RowBatch>;
  /** For a statement that gives one short row, or none. */
  firstRow(namespace: string, statement: Statement): Promise<Cells | undefined>;
  /** Every row up to its height can be read. */
  progress(namespace: string, deploymentId: number): Promise<Progress>;
}

/** Of the budget: what a statement may fetch before its size is known. One that has more runs a second time. */
const FIRST_FETCH_SHARE = 1 / 32;

const keyOf = ({ text, values }: Statement): string => JSON.stringify([text, values]);

export async function requireProgress(sql: Queryable, deploymentId: number): Promise<Progress> {
  const progress = await readProgress(sql, deploymentId);
  if (!progress) throw new DeploymentGoneError();
  return progress;
}

export function createReader(
  sql: Sql,
  limits: QueryLimits,
  budget: MemoryBudget,
  isDistributed: (deploymentId: number) => boolean,
  tipSql?: Sql,
): Reader {
  const gate = createConnectionGate(limits);
  const withinDigestBudget = createDigestBudget(limits);
  const unstarted = new Map<string, Promise<unknown>>();

  function snapshotOf(namespace: string, connection: Queryable, { memory }: PlannedQuery): Snapshot {
    // Postgres times each statement alone, and a query of many must not hold its connection for as many time-outs.
    const deadline = performance.now() + limits.statementTimeoutMs;
    const inTime = (): Queryable => {
      if (performance.now() > deadline) throw timeoutError(limits);
      return connection;
    };
    let fetched = 0;
    async function rows(statement: Statement): Promise<readonly Cells[]> {
      const hoped = Math.min(fetched + limits.memoryBytes * FIRST_FETCH_SHARE, budget.maxBytes);
      if (!memory.tryGrow(hoped) && !memory.tryGrow(budget.smallBytes)) memory.require(fetched + 1);
      for (;;) {
        const { rows, bytes, totalBytes } = await runBounded(inTime(), statement, Math.max(memory.bytes - fetched, 0));
        memory.require(fetched + totalBytes);
        if (bytes < totalBytes) continue;
        fetched += bytes;
        return rows;
      }
    }
    return {
      rows,
      progress: (id) => requireProgress(inTime(), id),
      digest: (statement) => withinDigestBudget(namespace, () => rows(statement)),
    };
  }

  /** Only a read that has not started can be joined, so nobody gets an answer older than their question. */
  function share<T>(key: string, work: (start: () => void) => Promise<T>): Promise<T> {
    const known = unstarted.get(key);
    if (known) return known as Promise<T>;
    const close = (): boolean => unstarted.get(key) === shared && unstarted.delete(key);
    const shared: Promise<T> = setImmediate()
      .then(() => work(close))
      .finally(close);
    unstarted.set(key, shared);
    return shared;
  }

  function whenConnected<T>(namespace: string, start: () => void, work: () => Promise<T>): Promise<T> {
    return gate(namespace, () => {
      start();
      return work();
    });
  }

  return {
    async query(namespace, query): Promise<unknown> {
      const { statements, read, isAbandoned } = query;
      if (statements === 0) return read(snapshotOf(namespace, sql, query));
      return gate(namespace, async () => {
        if (isAbandoned()) return null;
        const distributed = query.deploymentIds.filter(isDistributed);
        if (statements === 1 && distributed.length === 0) return read(snapshotOf(namespace, sql, query));
        return readInStep(sql, distributed, (transaction) => read(snapshotOf(namespace, transaction, query)));
      });
    },
    connect: (namespace, work) => gate(namespace, () => work(sql)),
    inSnapshot: (namespace, id, work) => gate(namespace, () => readInStep(sql, [id].filter(isDistributed), work)),
    batch: (namespace, { deploymentId: id, statementFor, limit, isAtTip }) =>
      share(keyOf(statementFor(limit)), (start) => {
        const memory = budget.open({ namespace });
        async function read(): Promise<RowBatch> {
          if (isDistributed(id)) await awaitShard(sql, id);
          return await readRowBatch(sql, budget, memory, statementFor, limit);
        }
        const inTurn = (): Promise<RowBatch> => whenConnected(namespace, start, read);
        if (!tipSql || !isAtTip || isDistributed(id)) return memory.run(inTurn);
        start();
        return memory.run(() => readRowBatch(tipSql, budget, memory, statementFor, limit).catch(inTurn));
      }),
    firstRow: (namespace, statement) =>
      share(keyOf(statement), (start) =>
        whenConnected(namespace, start, async () => (await runStatement(sql, statement))[0]),
      ),
    progress: (namespace, id) =>
      share(String(id), (start) =>
        whenConnected(namespace, start, async () => {
          const progress = await requireProgress(sql, id);
          if (isDistributed(id)) await awaitShard(sql, id);
          return progress;
        }),
      ),
  };
}
