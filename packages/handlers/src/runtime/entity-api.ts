import { canBeLarge, checkEntitySize, checkRecord, type Row, refuse } from "@forc-index/schema/values";
import { checkScalar } from "./check-scalar.ts";
import { convertRecord } from "./codecs.ts";
import type { EntityCache } from "./entity-cache.ts";
import { Filter, join, type Ordering, requireFilter, withFields } from "./filters.ts";
import { MAX_FOUND } from "./limits.ts";
import type { RecordLayout } from "./protocol.ts";
import { checkOptions, limitArguments, rules } from "./strictness.ts";

interface FindOptions {
  readonly orderBy?: Ordering | readonly Ordering[];
  readonly limit?: number;
}

/** What a handler imports for an entity. Rows are copied both ways, so only `save` changes one. */
export function createEntityApi({ name, fields }: RecordLayout, open: () => EntityCache): object {
  const check = checkRecord(fields, name, checkScalar);
  const checkId = checkScalar("ID", `${name}.id`);
  const copy = convertRecord(fields, "copy", name);
  const checksSize = rules.isStrict && canBeLarge(fields);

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
    let row: Row;
    rules.isCopying = true;
    try {
      row = check(given, slot?.row);
    } finally {
      rules.isCopying = false;
    }
    if (checksSize) checkEntitySize(name, fields, row);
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

  /** A second condition where the options go would be dropped, and other rows found than were meant. */
  function searching<Result>(
    method: string,
    known: readonly string[],
    run: (where?: Filter, options?: FindOptions) => Result,
  ) {
    const call = `${name}.${method}`;
    const limited = limitArguments(call, 2, run);
    return (...given: Parameters<typeof run>): Result => {
      if (given.slice(1).some((each) => each instanceof Filter))
        throw new TypeError(`${call} takes one condition. Join them: ${call}(first.and(second)).`);
      checkOptions(call, given[1], known);
      return limited(...given);
    };
  }

  function getOrCreate(id: unknown, defaults?: Row): Row {
    if (rules.isStrict && defaults && "id" in defaults && defaults.id !== id)
      refuse(
        `The id among the values for ${name}.getOrCreate`,
        defaults.id,
        "left out, or the same as its first argument",
      );
    const found = load(id);
    if (found) return found;
    save({ ...defaults, id });
    return load(id) as Row;
  }

  const methods = {
    load: limitArguments(`${name}.load`, 1, load),
    save: limitArguments(`${name}.save`, 1, save),
    delete: limitArguments(`${name}.delete`, 1, remove),
    getOrCreate: limitArguments(`${name}.getOrCreate`, 2, getOrCreate),
    find: searching("find", ["orderBy"], (where, options) => {
      const [row] = search(where, { ...options, limit: 1 });
      return row && copy(row);
    }),
    findMany: searching("findMany", ["orderBy", "limit"], (where, options) =>
      search(where, options).map((row) => copy(row)),
    ),
    deleteMany: searching("deleteMany", ["orderBy", "limit"], (where, options) => {
      const rows = search(requireFilter(name, where), options);
      for (const { id } of rows) remove(id);
      return rows.length;
    }),
  };
  const api = withFields(methods, name, [], fields, false);
  return api;
}
