import type { Value } from "@forc-index/abi";
import type { Shape } from "@forc-index/schema";
import { SHORT_CELL, sizeOfColumn } from "./cell-size.ts";
import { bindValues } from "./column-value.ts";
import type { FieldPath } from "./condition.ts";
import { type AggregateQuery, printAggregates, sizeOfMeasure } from "./select-aggregates.ts";
import { printRows, type RowQuery } from "./select-rows.ts";
import { buildStatement, type Cells, type Statement } from "./statement.ts";
import type { TableSource } from "./table-source.ts";

/** One query, to be answered for each of many rows about the entities that are related to it. */
export interface RelatedQuery {
  readonly source: TableSource;
  readonly query: RowQuery | AggregateQuery;
  /** The field of the source's table that must match a key. */
  readonly path: FieldPath;
  readonly keyShape: Shape;
  readonly keys: readonly Value[];
}

/** Postgres allows a statement 1,664 columns, and takes longer to plan each further part. */
const MAX_CELLS = 1600;
const MAX_PARTS = 64;

/** A part's cells are the key's number, then the query's own. */
const widthOf = ({ query }: RelatedQuery): number => 1 + ("measures" in query ? query.measures : query.columns).length;

function selectParts(parts: readonly RelatedQuery[]): Statement {
  const cells = parts.flatMap(({ query }) => [
    SHORT_CELL,
    ...("measures" in query ? query.measures.map(sizeOfMeasure) : query.columns.map(sizeOfColumn)),
  ]);
  // A part with no rows still gives one, of nulls.
  const maxRows = parts.reduce((sum, { query, keys }) => sum + 1 + keys.length * (query.limit ?? 1), 0);
  const statement = buildStatement((bind) => {
    const joins = parts.map(({ source, query, path, keyShape, keys }, index) => {
      const link = { path, key: { sql: "parent._key", shape: keyShape } };
      const inner =
        "measures" in query
          ? printAggregates(source, { ...query, link }, bind)
          : printRows(source, { ...query, link }, bind);
      // Each key's rows stay in their order, since a lateral join can only be a nested loop.
      return `left join lateral (select parent._number::integer, found.*
        from unnest(${bindValues(bind, keyShape, keys)}) with ordinality parent (_key, _number)
        cross join lateral (${inner}) found where parts._part = ${index} offset 0) "part ${index}" on true`;
    });
    return `select * from generate_series(0, ${parts.length - 1}) parts (_part) ${joins.join(" ")}`;
  });
  return { ...statement, size: { cells: [SHORT_CELL, ...cells], maxRows } };
}

function fitStatements(queries: readonly RelatedQuery[]): RelatedQuery[][] {
  const statements: RelatedQuery[][] = [];
  let room = 0;
  for (const query of queries) {
    if (widthOf(query) > room || statements.at(-1)?.length === MAX_PARTS) {
      statements.push([]);
      room = MAX_CELLS;
    }
    statements.at(-1)?.push(query);
    room -= widthOf(query);
  }
  return statements;
}

/** Answers all of the queries in one statement, where that can hold them. Gives the rows by query and then by key. */
export async function readRelated(
  run: (statement: Statement) => Promise<readonly Cells[]>,
  queries: readonly RelatedQuery[],
): Promise<Cells[][][]> {
  const answers: Cells[][][] = [];
  for (const parts of fitStatements(queries)) {
    let end = 1;
    const slots = parts.map((part) => {
      const start = end;
      end += widthOf(part);
      return { start, end, byKey: part.keys.map((): Cells[] => []) };
    });
    for (const cells of await run(selectParts(parts))) {
      const { start, end, byKey } = slots[cells[0] as number] as (typeof slots)[number];
      if (cells[start] !== null) byKey[(cells[start] as number) - 1]?.push(cells.slice(start + 1, end));
    }
    answers.push(...slots.map(({ byKey }) => byKey));
  }
  return answers;
}
