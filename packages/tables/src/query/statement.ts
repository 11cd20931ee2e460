import type { Queryable } from "@forc-index/postgres";

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
  /** Set where the best plan depends on the values or on how far a table has grown, so that none is kept. */
  readonly replan?: boolean;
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

export function runStatement(sql: Queryable, { text, values, replan }: Statement): Promise<readonly Cells[]> {
  const options = { prepare: !replan && text.length <= MAX_PREPARED_LENGTH, simple: false };
  return sql.unsafe(text, values as never[], options).values();
}
