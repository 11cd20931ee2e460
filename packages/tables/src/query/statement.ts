import type { Queryable } from "@forc-index/postgres";

/** How long a cell's value can be, as text. */
export interface CellSize {
  /** Infinity if only the data knows. */
  readonly most: number;
  /** How Postgres is to measure it. Left out, `most` is near enough. */
  readonly measure?: "text" | "hex" | "json";
}

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
  /** Set where the best plan depends on the values or on how far a table has grown, so that none is kept. */
  readonly replan?: boolean;
  /** What `runBounded` needs to know of its result. */
  readonly size?: { readonly cells: readonly CellSize[]; readonly maxRows: number };
}

export type Cells = readonly unknown[];

/** Adds a parameter to the statement being built, and gives the SQL that stands for it. */
export type Bind = (value: unknown, sqlType: string) => string;

export function buildStatement(print: (bind: Bind) => string): Statement {
  const values: unknown[] = [];
  const text = print((value, sqlType) => `$${values.push(value)}::${sqlType}`);
  return { text, values };
}

// The driver bounds how many statements stay prepared, and this bounds their size.
const MAX_PREPARED_LENGTH = 4096;

export const isWorthPreparing = ({ text, replan }: Statement): boolean => !replan && text.length <= MAX_PREPARED_LENGTH;

export function runStatement(
  sql: Queryable,
  statement: Statement,
  prepare = isWorthPreparing(statement),
): Promise<readonly Cells[]> {
  const options = { prepare, simple: false };
  return sql.unsafe(statement.text, statement.values as never[], options).values();
}
