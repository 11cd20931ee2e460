import type { Column } from "../model.ts";
import { type Scalar, scalars } from "../scalars.ts";
import { MAX_NUMBER_LENGTH } from "../values/parse-scalar.ts";
import { MAX_ID_BYTES } from "../values/stored-scalar.ts";
import type { Declaration } from "./declarations.ts";
import { requireField } from "./field-shapes.ts";
import { SdlError } from "./sdl-error.ts";
import type { Token } from "./tokens.ts";

/** How many characters or bytes of a value of any length an index holds. With an id, they fit a btree's entry. */
export const INDEXED_PREFIX = 256;
/** Postgres refuses a row whose entry in an index would be larger, and indexing would stop there. */
const MAX_ENTRY_BYTES = 2680;
const MAX_FIELDS = 8;
const MAX_INDEXES = 16;

/** The most that a column takes in an entry, with its length and padding. */
function bytesOf({ shape }: Column): number {
  if (shape.kind !== "scalar") return 136;
  const { family, bytes = INDEXED_PREFIX, range }: Scalar = scalars[shape.scalar];
  if (family === "text") return 8 + Math.max(2 * MAX_ID_BYTES, 4 * INDEXED_PREFIX);
  if (family === "hex") return 8 + bytes;
  return family === "decimal" || (family === "bigint" && !range) ? 16 + MAX_NUMBER_LENGTH / 2 : 56;
}

const fits = (keys: readonly Column[]): boolean => keys.reduce((sum, key) => sum + bytesOf(key), 0) <= MAX_ENTRY_BYTES;

/** For each `@index(fields: …)` of an entity, its columns' names. The id ends them where it fits, for the default order. */
export function readCompositeIndexes(entity: Declaration, columns: readonly Column[]): string[][] {
  function columnOf(field: Token): Column {
    requireField(entity, field);
    const at = (path: string): Column | undefined => columns.find((column) => column.path.join(".") === path);
    const column = at(`${field.text}.variant`) ? at(`${field.text}.bits`) : at(field.text);
    const shape = column?.shape;
    if (column && (shape?.kind === "enum" || (shape?.kind === "scalar" && shape.scalar !== "Json"))) return column;
    throw new SdlError(
      field,
      `\`${field.text}\` is derived, a list, JSON or a virtual type, which cannot be indexed.`,
      "Leave it out.",
    );
  }

  return entity.indexes.map((fields, place) => {
    const first = fields[0] as Token;
    if (fields.length > MAX_FIELDS || place >= MAX_INDEXES)
      throw new SdlError(
        first,
        `An entity can have ${MAX_INDEXES} indexes of up to ${MAX_FIELDS} fields.`,
        "Remove some.",
      );
    const keys = fields.map(columnOf);
    if (!fits(keys)) {
      const hint = "Keep to two fields of text or references, or give addresses a type such as Address.";
      throw new SdlError(first, "These fields can be too long together for one index.", hint);
    }
    const withId = [...new Set([...keys, columns[0] as Column])];
    return (fits(withId) ? withId : keys).map(({ name }) => name);
  });
}
