import type { Row } from "@forc-index/schema/values";
import { createChangeUnpacker } from "../runtime/packing.ts";
import type { Change, EntityLayout } from "../runtime/protocol.ts";

/** Judges `@unique` and `immutable` after each made-up block, as the service does before it commits one. */
export function createRuleCheck(entities: readonly EntityLayout[]): (changes: readonly Change[]) => void {
  const unpackers = entities.map(({ fields }) => createChangeUnpacker(fields));
  const stored = entities.map(() => new Map<unknown, { readonly row: Row; readonly since: number }>());

  function checkUnique({ name, unique }: EntityLayout, rows: Iterable<{ readonly row: Row }>): void {
    const owners = new Map<string, unknown>();
    for (const { row } of rows) {
      for (const field of unique) {
        if (row[field] === null) continue;
        const value = JSON.stringify(row[field]);
        const other = owners.get(field + value);
        if (other !== undefined) {
          const both = `${JSON.stringify(row.id)} has the same ${field} as ${JSON.stringify(other)}`;
          throw new Error(`${name} ${both}, ${value}, but that field is @unique.`);
        }
        owners.set(field + value, row.id);
      }
    }
  }

  return (changes) => {
    for (const change of changes) {
      const [index, height] = change;
      const row = unpackers[index]?.(change);
      const id = row ? row.id : change[3];
      const [{ name, immutable }, rows] = [entities[index] as EntityLayout, stored[index] as (typeof stored)[number]];
      const before = rows.get(id);
      if (immutable && before && before.since < height && JSON.stringify(before.row) !== JSON.stringify(row)) {
        const problem = `was ${row ? "changed" : "deleted"}, but it is immutable and from an earlier block`;
        throw new Error(`${name} ${JSON.stringify(id)} ${problem}.`);
      }
      if (row) rows.set(id, { row, since: before?.since ?? height });
      else rows.delete(id);
    }
    for (const index of new Set(changes.map(([entity]) => entity))) {
      const entity = entities[index] as EntityLayout;
      if (entity.unique.length > 0) checkUnique(entity, stored[index]?.values() ?? []);
    }
  };
}
