import { UserError } from "@forc-index/errors";
import { eventFields, scalarField } from "./event-fields.ts";
import { MAX_COLUMNS, MAX_VALUES_PER_ROW } from "./limits.ts";
import type { Field } from "./model.ts";
import type { SizedField } from "./shapes.ts";

/** A table's own fields within Postgres's limits: while it is too wide, its widest field becomes one JSON column. */
export function fitRow(tableName: string, fields: readonly SizedField[]): Field[] {
  const room = { values: MAX_VALUES_PER_ROW - eventFields.length, columns: MAX_COLUMNS - eventFields.length };
  if (fields.length > room.values) {
    throw new UserError(
      `\`${tableName}\` has ${fields.length} fields, and a table can hold ${room.values}.`,
      "Group some of them in a struct.",
    );
  }
  const asJson = new Set<SizedField>();
  for (const measure of ["values", "columns"] as const) {
    const widthOf = (field: SizedField): number => (asJson.has(field) ? 1 : field[measure]);
    for (const widest of fields.toSorted((a, b) => widthOf(b) - widthOf(a))) {
      if (fields.reduce((total, field) => total + widthOf(field), 0) <= room[measure]) break;
      asJson.add(widest);
    }
  }
  return fields.map((sized) => {
    const { name, description, nullable } = sized.field;
    if (!asJson.has(sized)) return sized.field;
    return scalarField(name, "Json", `${description}, as JSON because it has too many fields for columns.`, nullable);
  });
}
