import { type Row, sizeOfEntity } from "@forc-index/schema/values";
import { convertRecord } from "./codecs.ts";
import type { Filter, Ordering } from "./filters.ts";
import { MAX_FINDS_PER_BLOCK, MAX_FOUND_SIZE, MAX_WRITES_PER_BLOCK } from "./limits.ts";
import { createChangePacker } from "./packing.ts";
import type { Change, FoundPage, Host, RecordLayout } from "./protocol.ts";

/** A table that is wholly cached is searched here up to this size, and by Postgres's indexes beyond it. */
const SCANNED_TABLE_ROWS = 200;
/** How many more rows than it needs a search asks for at first, since the batch may have changed some. */
const SPARE_ROWS = 8;

/** So few rows are within the limit on a search's size, whatever they hold. */
const UNMEASURED_ROWS = 100;

/** What all of an instance's caches have done. */
export interface Usage {
  blockWrites: number;
  blockFinds: number;
  batchScanned: number;
  readonly touched: EntityCache[];
}

/** All that is known of one id, so that a read or a write takes one lookup. */
interface Slot {
  readonly id: unknown;
  /** Null if there is known to be none, and undefined if Postgres has yet to be asked. */
  row: Row | null | undefined;
  /** Whether the running block wrote it, and if so what `row` was before. */
  isWritten: boolean;
  before: Row | null | undefined;
  /** Whether an earlier block of the batch wrote it. */
  isUnflushed: boolean;
}

/**
 * One entity's rows, as far as this instance has met them. Postgres knows nothing of the running batch's writes.
 * Nothing is ever evicted: the host replaces an instance that has grown large.
 */
export class EntityCache {
  readonly #layout: RecordLayout;
  readonly #index: number;
  readonly #host: Host;
  readonly #usage: Usage;
  readonly #revive: (row: unknown) => Row;
  readonly #pack: ReturnType<typeof createChangePacker>;
  readonly slots: Map<unknown, Slot> = new Map();
  #written: Slot[] = [];
  #unflushed: Slot[] = [];
  /** Whether `slots` has every row there is. Undefined until the first read. */
  #complete: boolean | undefined;

  constructor(layout: RecordLayout, index: number, host: Host, usage: Usage) {
    const { fields } = layout;
    this.#layout = layout;
    this.#index = index;
    this.#host = host;
    this.#usage = usage;
    this.#revive = convertRecord(fields, "revive");
    this.#pack = createChangePacker(fields);
  }

  slotOf(id: unknown): Slot {
    let slot = this.slots.get(id);
    if (!slot) {
      slot = { id, row: undefined, isWritten: false, before: undefined, isUnflushed: false };
      this.slots.set(id, slot);
    }
    return slot;
  }

  #learn(id: unknown, row: Row | null): void {
    const slot = this.slotOf(id);
    if (slot.row === undefined) slot.row = row;
    else if (slot.isWritten && slot.before === undefined) slot.before = row;
  }

  #isComplete(): boolean {
    if (this.#complete === undefined) {
      const all = this.#host.ask<unknown[] | null>({ ask: "loadAll", entity: this.#index });
      for (const row of all?.map((each) => this.#revive(each)) ?? []) this.#learn(row.id, row);
      this.#complete = all !== null;
    }
    return this.#complete;
  }

  get(id: unknown): Row | null {
    if (this.slots.get(id)?.row === undefined && !this.#isComplete()) {
      const { item } = this.#host.progress;
      const question = { ask: "load", entity: this.#index, id, item } as const;
      for (const [other, row] of this.#host.ask<[unknown, unknown][]>(question))
        this.#learn(other, row === null ? null : this.#revive(row));
    }
    return this.slots.get(id)?.row ?? null;
  }

  put(slot: Slot, row: Row | null): void {
    if (!slot.isWritten) {
      if (++this.#usage.blockWrites > MAX_WRITES_PER_BLOCK) {
        throw new RangeError(`Handlers wrote more than ${MAX_WRITES_PER_BLOCK} entities in one block.`);
      }
      if (this.#written.push(slot) === 1) this.#usage.touched.push(this);
      slot.isWritten = true;
      slot.before = slot.row;
    }
    slot.row = row;
  }

  /** `order` ends with the id, so that it has no ties. */
  find(where: Filter, order: readonly Ordering[], limit: number): Row[] {
    if (++this.#usage.blockFinds > MAX_FINDS_PER_BLOCK) {
      throw new RangeError(`Handlers searched more than ${MAX_FINDS_PER_BLOCK} times in one block.`);
    }
    const found: Row[] = [];
    const consider = ({ row }: Slot): void => {
      if (row && where.test(row)) found.push(row);
    };
    if (this.#isComplete() && this.slots.size <= SCANNED_TABLE_ROWS) this.slots.forEach(consider);
    else {
      for (const slot of this.#unflushed) consider(slot);
      for (const slot of this.#written) if (!slot.isUnflushed) consider(slot);
      this.#usage.batchScanned += this.#unflushed.length;
      for (const row of this.#findStored(where, order, limit)) found.push(row);
    }
    found.sort((left, right) => {
      for (const { compare } of order) {
        const sign = compare(left, right);
        if (sign !== 0) return sign;
      }
      return 0;
    });
    const first = found.slice(0, limit);
    // Judged on the result alone, so that what was cached or written in this batch has no say.
    if (first.length <= UNMEASURED_ROWS || this.#sizeOf(first) <= MAX_FOUND_SIZE) return first;
    throw new RangeError(
      `A search of ${this.#layout.name} gives more than ${MAX_FOUND_SIZE >> 20} MB. Give it a limit.`,
    );
  }

  #sizeOf(rows: readonly Row[]): number {
    return rows.reduce((sum, row) => sum + sizeOfEntity(this.#layout.fields, row), 0);
  }

  /** The first rows in Postgres that pass and that the batch has not written. It stops once they are too large. */
  #findStored(where: Filter, order: readonly Ordering[], limit: number): Row[] {
    const written = this.#unflushed.length + this.#written.length;
    const question = {
      ask: "find",
      entity: this.#index,
      where: where.condition,
      order: order.map(({ key }) => key),
    } as const;
    const current: Row[] = [];
    for (let [offset, spare, size] = [0, SPARE_ROWS, 0]; current.length < limit && size <= MAX_FOUND_SIZE; spare *= 8) {
      const wanted = limit - current.length + Math.min(spare, written);
      const { rows, isLast } = this.#host.ask<FoundPage>({ ...question, offset, limit: wanted });
      const unwritten = rows.flatMap((stored) => {
        const slot = this.slots.get((stored as Row).id);
        return slot?.isUnflushed || slot?.isWritten ? [] : [slot?.row ?? this.#revive(stored)];
      });
      for (const row of unwritten) current.push(row);
      if (isLast) break;
      offset += rows.length;
      if (limit > UNMEASURED_ROWS) size += this.#sizeOf(unwritten);
    }
    return current;
  }

  endBlock(height: number, changes: Change[]): void {
    const [index, pack, unflushed] = [this.#index, this.#pack, this.#unflushed];
    for (const slot of this.#written) {
      if (!slot.isUnflushed) unflushed.push(slot);
      slot.isUnflushed = true;
      slot.isWritten = false;
      slot.before = undefined;
      changes.push(slot.row ? pack(slot.row, index, height) : [index, height, null, slot.id]);
    }
    this.#written = [];
  }

  undoBlock(): void {
    for (const slot of this.#written) {
      slot.row = slot.before;
      slot.isWritten = false;
    }
    this.#written = [];
  }

  /** The host has the batch's writes, and answers nothing more until Postgres has them too. */
  endBatch(): void {
    if (this.#complete === undefined) this.slots.clear();
    for (const slot of this.#unflushed) slot.isUnflushed = false;
    this.#unflushed = [];
  }
}
