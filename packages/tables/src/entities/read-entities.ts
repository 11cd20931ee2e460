import type { Value } from "@forc-index/abi";
import type { Queryable } from "@forc-index/postgres";
import type { EntityTable, Field } from "@forc-index/schema";
import { runBounded } from "../query/bounded-rows.ts";
import { completeOrder } from "../query/chain-order.ts";
import { createCellReader, familyOf } from "../query/column-value.ts";
import type { Condition } from "../query/condition.ts";
import type { OrderKey } from "../query/order.ts";
import { selectRows } from "../query/select-rows.ts";
import { type Cells, runStatement, type Statement } from "../query/statement.ts";
import { restoreKeyOrder } from "./check-entity.ts";
import type { Entity, EntitySource } from "./entity.ts";
import { ensureFindIndexes } from "./find-indexes.ts";

type RowReader = (cells: Cells) => Value;

const ID = ["id"];
const readers = new WeakMap<EntityTable, RowReader>();

function compileReader(table: EntityTable): RowReader {
  let position = 0;
  function compileField({ shape, nullable }: Field): RowReader {
    const index = shape.kind !== "object" || nullable ? position++ : undefined;
    if (shape.kind === "object") {
      const read = compileFields(shape.fields);
      return index === undefined ? read : (cells) => (cells[index] === null ? null : read(cells));
    }
    const readCell = createCellReader(shape);
    const read: RowReader = (cells) => readCell(cells[index as number]);
    return familyOf(shape) === "json" ? (cells) => restoreKeyOrder(shape, read(cells)) : read;
  }
  function compileFields(fields: readonly Field[]): RowReader {
    const parts = fields.map((field) => ({ name: field.name, read: compileField(field) }));
    return (cells) => {
      const record: Record<string, Value> = {};
      for (const { name, read } of parts) record[name] = read(cells);
      return record;
    };
  }
  return compileFields(table.fields);
}

/** A plan made while a table was nearly empty would go on scanning it as it grows. */
function run(sql: Queryable, statement: Statement): Promise<readonly Cells[]> {
  return runStatement(sql, { ...statement, replan: true });
}

export interface EntityQuery {
  /** Its values must have been through `readScalarInput`. */
  readonly where?: Condition;
  /** Ties go by id, in the last key's direction. Text sorts by code point, and null after every value. Default: id. */
  readonly order?: readonly OrderKey[];
  readonly offset?: number;
  readonly limit: number;
}

function readerOf(table: EntityTable): (cells: Cells) => Entity {
  const read = readers.get(table) ?? compileReader(table);
  readers.set(table, read);
  return read as (cells: Cells) => Entity;
}

/** Current entities that pass, in no order unless one is given, and with no index made for it. */
export async function selectEntities(sql: Queryable, source: EntitySource, query: EntityQuery): Promise<Entity[]> {
  const { table } = source;
  return (await run(sql, selectRows(source, { ...query, columns: table.columns }))).map(readerOf(table));
}

/** The current state of those that exist, by id. */
export async function loadEntities(
  sql: Queryable,
  source: EntitySource,
  ids: readonly string[],
): Promise<Map<string, Entity>> {
  const found = await selectEntities(sql, source, { where: { op: "in", path: ID, values: ids }, limit: ids.length });
  return new Map(found.map((entity) => [entity.id, entity]));
}

/**
 * The first current entities that pass: as many as fit in some bytes, and at least one. The first call that filters or
 * sorts on a column gives it an index, so call it outside the transaction that writes.
 */
export async function findEntityPage(
  sql: Queryable,
  source: EntitySource,
  { where, order = [], offset, limit }: EntityQuery,
  maxBytes: number,
): Promise<{ readonly rows: Entity[]; readonly isLast: boolean }> {
  const { table } = source;
  await ensureFindIndexes(sql, source, where, order);
  const query = { where, order: completeOrder(table, order), offset, limit };
  const statement = { ...selectRows(source, { ...query, columns: table.columns }), replan: true };
  const { rows, bytes, totalBytes } = await runBounded(sql, statement, maxBytes);
  if (bytes === totalBytes) return { rows: rows.map(readerOf(table)), isLast: rows.length < limit };
  const fitting =
    rows.length > 0 ? rows.map(readerOf(table)) : await selectEntities(sql, source, { ...query, limit: 1 });
  return { rows: fitting, isLast: false };
}

/** Current ids in order, from the one that follows `after`. */
export async function scanEntityIds(
  sql: Queryable,
  source: EntitySource,
  { after, limit }: { readonly after?: string; readonly limit: number },
): Promise<string[]> {
  const columns = source.table.columns.slice(0, 1);
  const where: Condition | undefined = after === undefined ? undefined : { op: "gt", path: ID, value: after };
  const read = createCellReader({ kind: "scalar", scalar: "ID" });
  const rows = await run(sql, selectRows(source, { columns, where, order: [{ path: ID, descending: false }], limit }));
  return rows.map(([id]) => read(id) as string);
}
