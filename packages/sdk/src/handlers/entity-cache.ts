import { convertRecord, type Row } from "./codecs.ts";
import type { Condition, Ordering } from "./conditions.ts";
import { MAX_FINDS_PER_BLOCK, MAX_WRITES_PER_BLOCK } from "./limits.ts";
import type { Change, Host, RecordLayout } from "./protocol.ts";

/** A table that is wholly cached is searched here up to this size, and by Postgres's indexes beyond it. */
const SCANNED_TABLE_ROWS = 200;
/** How many more rows than it needs a search asks for at first, since the batch may have changed some. */
const SPARE_ROWS = 8;

/** What all of an instance's caches have done. */
export interface Usage {
  blockWrites: number;
  blockFinds: number;
  batchScanned: number;
  readonly touched: EntityCache[];
}

/**
 * One entity's rows, as far as this instance has met them. Postgres knows nothing of the running batch's writes.
 * Nothing is ever evicted: the host replaces an instance that has grown large.
 */
export class EntityCache {
  readonly #index: number;
  readonly #host: Host;
  readonly #usage: Usage;
  readonly #revive: (row: unknown) => Row;
  readonly #flatten: (row: unknown) => Row;
  /** Null for an id that is known to have no row. */
  readonly rows: Map<unknown, Row | null> = new Map();
  /** For each id that this block wrote, what was cached before. */
  readonly before: Map<unknown, Row | null | undefined> = new Map();
  readonly #unflushed: Set<unknown> = new Set();
  /** Whether `rows` has every row there is. Undefined until the first read. */
  #complete: boolean | undefined;

  constructor({ fields }: RecordLayout, index: number, host: Host, usage: Usage) {
    this.#index = index;
    this.#host = host;
    this.#usage = usage;
    this.#revive = convertRecord(fields, "revive");
    this.#flatten = convertRecord(fields, "flatten");
  }

  #learn(id: unknown, row: Row | null): void {
    if (!this.rows.has(id)) this.rows.set(id, row);
    else if (this.before.has(id) && this.before.get(id) === undefined) this.before.set(id, row);
  }

  #isComplete(): boolean {
    if (this.#complete === undefined) {
      const all = this.#host.ask<unknown[] | null>({ ask: "survey", entity: this.#index });
      for (const row of all?.map((each) => this.#revive(each)) ?? []) this.#learn(row.id, row);
      this.#complete = all !== null;
    }
    return this.#complete;
  }

  get(id: unknown): Row | null {
    if (!this.rows.has(id) && !this.#isComplete()) {
      const { item } = this.#host.progress;
      const question = { ask: "load", entity: this.#index, id, item } as const;
      for (const [other, row] of this.#host.ask<[unknown, unknown][]>(question))
        this.#learn(other, row === null ? null : this.#revive(row));
    }
    return this.rows.get(id) ?? null;
  }

  /** `cached` is what `rows` has for the id now. */
  put(id: unknown, row: Row | null, cached: Row | null | undefined): void {
    const { before } = this;
    if (!before.has(id)) {
      if (++this.#usage.blockWrites > MAX_WRITES_PER_BLOCK) {
        throw new RangeError(`Handlers wrote more than ${MAX_WRITES_PER_BLOCK} entities in one block.`);
      }
      if (before.size === 0) this.#usage.touched.push(this);
      before.set(id, cached);
    }
    this.rows.set(id, row);
  }

  /** `order` ends with the id, so that it has no ties. */
  find(where: Condition, order: readonly Ordering[], limit: number): Row[] {
    if (++this.#usage.blockFinds > MAX_FINDS_PER_BLOCK) {
      throw new RangeError(`Handlers searched more than ${MAX_FINDS_PER_BLOCK} times in one block.`);
    }
    const found: Row[] = [];
    const consider = (row: Row | null | undefined): void => {
      if (row && where.test(row)) found.push(row);
    };
    if (this.#isComplete() && this.rows.size <= SCANNED_TABLE_ROWS) this.rows.forEach(consider);
    else {
      for (const id of this.#unflushed) consider(this.rows.get(id));
      for (const id of this.before.keys()) if (!this.#unflushed.has(id)) consider(this.rows.get(id));
      this.#usage.batchScanned += this.#unflushed.size;
      for (const row of this.#findStored(where, order, limit)) found.push(row);
    }
    found.sort((left, right) => {
      for (const { compare } of order) {
        const sign = compare(left, right);
        if (sign !== 0) return sign;
      }
      return 0;
    });
    return found.slice(0, limit);
  }

  /** The first rows in Postgres that pass and that the batch has not written. */
  #findStored(where: Condition, order: readonly Ordering[], limit: number): Row[] {
    const enough = limit + this.#unflushed.size + this.before.size;
    const question = {
      ask: "find",
      entity: this.#index,
      where: where.query,
      order: order.map(({ key }) => key),
    } as const;
    for (let asked = Math.min(limit + SPARE_ROWS, enough); ; asked = Math.min(asked * 8, enough)) {
      const stored = this.#host.ask<unknown[]>({ ...question, limit: asked }).map((row) => this.#revive(row));
      const current = stored.filter(({ id }) => !this.#unflushed.has(id) && !this.before.has(id));
      if (current.length >= limit || stored.length < asked) return current;
    }
  }

  endBlock(height: number, changes: Change[]): void {
    for (const id of this.before.keys()) {
      const row = this.rows.get(id);
      this.#unflushed.add(id);
      changes.push([this.#index, height, id, row ? this.#flatten(row) : null]);
    }
    this.before.clear();
  }

  undoBlock(): void {
    for (const [id, row] of this.before) {
      if (row === undefined) this.rows.delete(id);
      else this.rows.set(id, row);
    }
    this.before.clear();
  }

  /** The host has the batch's writes, and answers nothing more until Postgres has them too. */
  endBatch(): void {
    if (this.#complete === undefined) this.rows.clear();
    this.#unflushed.clear();
  }
}
