import type { ValueRecord } from "@forc-index/abi";
import type { PlacedTransaction } from "@forc-index/archive";
import type { Indexer } from "@forc-index/engine";

export interface DecodedRow {
  readonly table: string;
  /** The underscore fields. */
  readonly place: ValueRecord;
  readonly fields: ValueRecord;
}

export function rowsOf(indexer: Indexer, transaction: PlacedTransaction): DecodedRow[] {
  const rows: DecodedRow[] = [];
  indexer.index(transaction, (table, place, given) => {
    // A field that only another version of the type has is null.
    const names = table.fields.map(({ name }) => name).filter((name) => !Object.hasOwn(place, name));
    const fields = Object.fromEntries(
      names.map((name) => [name, Object.hasOwn(given, name) ? (given[name] ?? null) : null]),
    );
    rows.push({ table: table.name, place, fields });
  });
  return rows;
}
