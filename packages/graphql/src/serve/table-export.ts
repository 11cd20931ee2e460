import type { Value } from "@forc-index/abi";
import { suggest } from "@forc-index/errors";
import type { Queryable } from "@forc-index/postgres";
import { type Column, isEntityTable, type Table } from "@forc-index/schema";
import { printCsvLine } from "@forc-index/schema/values";
import {
  type Bound,
  completeOrder,
  createCellReader,
  type Statement,
  selectRows,
  type TableSource,
} from "@forc-index/tables";
import { keepsPartOfHistory } from "../plan/past-blocks.ts";
import { queryError } from "../query-error.ts";
import { requireProgress } from "./reader.ts";
import { type RowBatch, readRowBatch } from "./row-batch.ts";
import type { Call, ServiceParts } from "./service-parts.ts";

export type ExportFormat = "csv" | "jsonl";

export interface ExportSink {
  /** Comes before any text, with the block that the rows are as of. */
  start(block: number): void;
  /** Resolves once the client has taken the text, and rejects if it has gone. */
  write(text: string): Promise<void>;
}

export type ExportTable = (call: Call, table: string, format: ExportFormat, sink: ExportSink) => Promise<void>;

type Connect = <T>(work: (sql: Queryable) => Promise<T>) => Promise<T>;

const MAX_BATCH_ROWS = 2000;
/** Of the exports that hold a snapshot, which keeps Postgres from cleaning up and from building indexes. */
const [MAX_SNAPSHOTS, MAX_SNAPSHOT_MS] = [2, 15 * 60_000];

/** A row as a query would give it. */
function nest(columns: readonly Column[], values: readonly Value[]): object {
  const row = Object.create(null);
  for (const [place, { path, shape }] of columns.entries()) {
    let owner = row;
    for (const name of path.slice(0, -1)) {
      if (owner && owner[name] === undefined) owner[name] = Object.create(null);
      owner = owner?.[name];
    }
    const value = values[place];
    if (owner) owner[path.at(-1) as string] = shape.kind === "object" && value ? Object.create(null) : value;
  }
  return row;
}

function printerOf({ columns }: Table, format: ExportFormat): { header: string; print(values: Value[]): string } {
  if (format === "jsonl") return { header: "", print: (values) => `${JSON.stringify(nest(columns, values))}\n` };
  const shown = <T>(all: readonly T[]): T[] => all.filter((_, place) => columns[place]?.shape.kind !== "object");
  return {
    header: printCsvLine(shown(columns).map(({ path }) => path.join("."))),
    print: (values) => printCsvLine(shown(values)),
  };
}

export function createTableExport({ limits, catalog, reader, budget, pace }: ServiceParts): ExportTable {
  const holdingSnapshot = new Set<string>();

  async function send(
    call: Call,
    source: TableSource,
    format: ExportFormat,
    sink: ExportSink,
    connect: Connect,
  ): Promise<void> {
    const { columns } = source.table;
    const readers = columns.map(({ shape }) => createCellReader(shape));
    const order = completeOrder(source.table, []);
    const { header, print } = printerOf(source.table, format);
    const signal = call.stayOpen();
    let [last, limit]: [Value | undefined, number] = [undefined, MAX_BATCH_ROWS];
    for (let prefix = header, hasMore = true; hasMore; prefix = "") {
      if (signal.aborted) throw queryError("UNAVAILABLE", "The service is stopping. Try again shortly.");
      // The indexer may have become private.
      await catalog.keyOf(call);
      const bounds: Bound[] = last === undefined ? [] : [{ order, position: [last], inclusive: false }];
      const memory = budget.open(call);
      const statementFor = (rows: number): Statement => selectRows(source, { columns, bounds, order, limit: rows });
      const read = (): Promise<RowBatch> =>
        memory.run(() => connect((sql) => readRowBatch(sql, budget, memory, statementFor, limit)));
      const batch = await pace(call, read, ({ bytes }) => bytes);
      memory.keep(batch.bytes, limits.sendTimeoutMs, call.disconnect);
      try {
        const rows = batch.rows.map((cells) => readers.map((read, place) => read(cells[place])));
        if (rows.length < batch.length) throw queryError("UNAVAILABLE", "Memory is short. Try again shortly.");
        last = rows.at(-1)?.[0];
        hasMore = batch.fill === "cut" || batch.length === limit;
        if (batch.fill !== "over half")
          limit = batch.fill === "cut" ? batch.length : Math.min(limit * 2, MAX_BATCH_ROWS);
        await sink.write(prefix + rows.map(print).join(""));
      } finally {
        memory.release();
      }
    }
  }

  async function sendSnapshot(call: Call, source: TableSource, format: ExportFormat, sink: ExportSink): Promise<void> {
    const { namespace } = call;
    if (holdingSnapshot.has(namespace) || holdingSnapshot.size >= MAX_SNAPSHOTS)
      throw queryError("RATE_LIMITED", "Too many exports of entities are under way. Try again when one has ended.");
    holdingSnapshot.add(namespace);
    const timer = setTimeout(call.disconnect, MAX_SNAPSHOT_MS);
    try {
      await reader.inSnapshot(namespace, source.deploymentId, async (transaction) => {
        sink.start((await requireProgress(transaction, source.deploymentId)).indexedHeight);
        await send(call, source, format, sink, (work) => work(transaction));
      });
    } finally {
      clearTimeout(timer);
      holdingSnapshot.delete(namespace);
    }
  }

  return async (call, name, format, sink) => {
    const [indexer] = (await catalog.find(call)).indexers;
    const tables = indexer?.model.tables ?? [];
    const table = tables.find((each) => each.name === name);
    if (!indexer || !table) {
      const names = tables.map((each) => each.name);
      const hint = suggest(name, names) ? `Did you mean ${suggest(name, names)}?` : `It has ${names.join(", ")}.`;
      throw queryError("NOT_FOUND", `The indexer has no table ${name}. ${hint}`);
    }
    const { deploymentId } = indexer;
    const { indexedHeight: block, caughtUp } = await reader.progress(call.namespace, deploymentId);
    // Pages as of a block hold nothing between them, but for entities they need all of history, with its indexes.
    if (isEntityTable(table) && (keepsPartOfHistory(table) || !caughtUp))
      return await sendSnapshot(call, { deploymentId, table }, format, sink);
    sink.start(block);
    const source = { deploymentId, table, asOf: { block, hasIndexes: () => caughtUp } };
    await send(call, source, format, sink, (work) => reader.connect(call.namespace, work));
  };
}
