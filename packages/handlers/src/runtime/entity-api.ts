import { checkRecord, type Row, refuse } from "@forc-index/schema/values";
import { checkScalar } from "./check-scalar.ts";
import { convertRecord } from "./codecs.ts";
import type { EntityCache } from "./entity-cache.ts";
import { type Filter, join, type Ordering, requireFilter, withFields } from "./filters.ts";
import { MAX_FOUND } from "./limits.ts";
import type { RecordLayout } from "./protocol.ts";

interface FindOptions {
  readonly orderBy?: Ordering | readonly Ordering[];
  readonly limit?: number;
}

/** What a handler imports for an entity. Rows are copied both ways, so only `save` changes one. */
export function createEntityApi({ name, fields }: RecordLayout, open: () => EntityCache): object {
  const check = checkRecord(fields, name, checkScalar);
  const checkId = checkScalar("ID", `${name}.id`);
  const copy = convertRecord(fields, "copy");

  function load(id: unknown): Row | undefined {
    const cache = open();
    let row = cache.slots.get(id)?.row;
    if (row === undefined) row = cache.get(checkId(id));
    return row ? copy(row) : undefined;
  }

  function save(given: Row): void {
    const cache = open();
    const id = given?.id;
    const slot = cache.slots.get(id);
    const row = check(given, slot?.row);
    cache.put(slot && row.id === id ? slot : cache.slotOf(row.id), row);
  }

  function remove(id: unknown): void {
    const cache = open();
    cache.put(cache.slotOf(checkId(id)), null);
  }

  function search(where: Filter | undefined, { orderBy = [], limit }: FindOptions = {}): Row[] {
    const order = [orderBy].flat();
    for (const ordering of order) {
      if (ordering?.entity !== name) refuse("orderBy", ordering, `an order of ${name}, such as ${name}.id.desc()`);
    }
    if (limit !== undefined && !(Number.isInteger(limit) && limit >= 0 && limit <= MAX_FOUND)) {
      refuse("limit", limit, `a number from 0 to ${MAX_FOUND}`);
    }
    const condition = where === undefined ? join(name, "and", []) : requireFilter(name, where);
    const id = api.fields.id as Record<"asc" | "desc", () => Ordering>;
    const byId = order.at(-1)?.key.descending ? id.desc() : id.asc();
    const rows = open().find(condition, [...order, byId], limit ?? MAX_FOUND + 1);
    if (rows.length <= MAX_FOUND) return rows;
    throw new RangeError(`More than ${MAX_FOUND} of ${name} pass. Narrow the condition, or give a limit.`);
  }

  const methods = {
    load,
    save,
    delete: remove,
    getOrCreate(id: unknown, defaults?: Row): Row {
      const found = load(id);
      if (found) return found;
      save({ ...defaults, id });
      return load(id) as Row;
    },
    find(where?: Filter, options?: FindOptions): Row | undefined {
      const [row] = search(where, { ...options, limit: 1 });
      return row && copy(row);
    },
    findMany: (where?: Filter, options?: FindOptions): Row[] => search(where, options).map((row) => copy(row)),
    deleteMany(where: Filter, options?: FindOptions): number {
      const rows = search(requireFilter(name, where), options);
      for (const { id } of rows) remove(id);
      return rows.length;
    },
  };
  const api = withFields(methods, name, [], fields, false);
  return api;
}
