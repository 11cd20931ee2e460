import { type Advance, tableMark } from "@forc-index/registry";
import type { Table } from "@forc-index/schema";
import type { AggregateQuery, Condition, RowQuery } from "@forc-index/tables";

const PROGRESS = "progress";

function relatedTables(condition: Condition | undefined): Table[] {
  if (condition?.op === "related") return [condition.target, ...relatedTables(condition.condition)];
  if (condition?.op === "not") return relatedTables(condition.condition);
  return condition?.op === "and" || condition?.op === "or" ? condition.conditions.flatMap(relatedTables) : [];
}

/** What a query reads, so that a live one is run again only when its answer may differ. */
export class ReadSet {
  readonly #queries: (readonly [deploymentId: number, table: Table, query: RowQuery | AggregateQuery])[] = [];
  readonly #ofProgress: number[] = [];
  readonly #ofDigest: number[] = [];

  query(deploymentId: number, table: Table, query: RowQuery | AggregateQuery): void {
    this.#queries.push([deploymentId, table, query]);
  }

  progress(deploymentId: number): void {
    this.#ofProgress.push(deploymentId);
  }

  digest(deploymentId: number): void {
    this.#ofDigest.push(deploymentId);
  }

  /** Those whose rows it reads. */
  get deploymentIds(): number[] {
    return [...new Set([...this.#queries.map(([id]) => id), ...this.#ofDigest])];
  }

  get hasProgress(): boolean {
    return this.#ofProgress.length > 0;
  }

  /** For each deployment that it reads, a test of whether an advance can have changed the answer. */
  concerns(): Map<number, (advance: Advance) => boolean> {
    const marks = new Map<number, Set<string>>();
    const add = (id: number, mark: string): unknown => marks.get(id)?.add(mark) ?? marks.set(id, new Set([mark]));
    for (const id of this.#ofProgress) add(id, PROGRESS);
    for (const [id, table, query] of this.#queries) {
      const order = "measures" in query ? query.among?.order : query.order;
      const sorted = order?.flatMap(({ via = [] }) => via.map(({ target }) => target)) ?? [];
      for (const { name } of [table, ...relatedTables(query.where), ...sorted]) add(id, tableMark(name));
    }
    const concerns = (read: Set<string>, { mayHaveRows, tableMarks }: Advance): boolean =>
      read.has(PROGRESS) || (mayHaveRows && (tableMarks?.some((mark) => read.has(mark)) ?? true));
    return new Map([...marks].map(([id, read]) => [id, (advance: Advance) => concerns(read, advance)]));
  }
}
