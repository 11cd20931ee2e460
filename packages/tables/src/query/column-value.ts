import type { Value } from "@forc-index/abi";
import { escapeJson, escapeText, unescapeJson, unescapeText } from "@forc-index/postgres";
import { type ScalarFamily, type Shape, scalars } from "@forc-index/schema";
import type { Bind } from "./statement.ts";

/** How a column of this shape is stored. An object's own column says only whether it is there. */
export function familyOf(shape: Shape): ScalarFamily {
  if (shape.kind === "scalar") return scalars[shape.scalar].family;
  return shape.kind === "enum" ? "text" : shape.kind === "list" ? "json" : "boolean";
}

function parameterType(shape: Shape): string {
  const family = familyOf(shape);
  if (family === "text" || family === "json") return "text";
  return shape.kind === "scalar" ? scalars[shape.scalar].sqlType : "boolean";
}

export function toParameter(family: ScalarFamily, value: Value): unknown {
  if (family === "hex") return Buffer.from(String(value).slice(2), "hex");
  if (family === "text") return escapeText(String(value));
  if (family === "json") return escapeJson(value);
  return family === "boolean" ? value : String(value);
}

/** Binds a value that is not null, in the form of a reply, for comparison with a column. */
export function bindValue(bind: Bind, shape: Shape, value: Value): string {
  const family = familyOf(shape);
  return bind(toParameter(family, value), parameterType(shape)) + (family === "json" ? "::jsonb" : "");
}

/** Binds many as one array, so that the statement's text does not depend on how many there are. */
export function bindValues(bind: Bind, shape: Shape, values: readonly Value[]): string {
  const family = familyOf(shape);
  const parameters = values.map((value) => (value === null ? null : toParameter(family, value)));
  return bind(parameters, `${parameterType(shape)}[]`) + (family === "json" ? "::jsonb[]" : "");
}

export type CellReader = (cell: unknown) => Value;

const readers: Partial<Record<ScalarFamily, CellReader>> = {
  number: (cell) => Number(cell),
  hex: (cell) => `0x${(cell as Buffer).toString("hex")}`,
  text: (cell) => unescapeText(cell as string),
  time: (cell) => (cell as Date).toISOString(),
  json: (cell) => unescapeJson(cell) as Value,
};

/** Turns what the driver gives for a column into the form of a reply. */
export function createCellReader(shape: Shape): CellReader {
  const read = readers[familyOf(shape)];
  return read ? (cell) => (cell === null ? null : read(cell)) : (cell) => cell as Value;
}
