import type { Value, ValueRecord } from "@forc-index/abi";
import { suggest, UserError } from "@forc-index/errors";
import type { EntityTable, Field, ScalarName, Shape } from "@forc-index/schema";
import { readScalarInput } from "../query/scalar-input.ts";
import type { Entity } from "./entity.ts";

/** In UTF-8. Two of them fit an index's entry even if every byte needs an escape. */
export const MAX_ID_BYTES = 512;
/** Roughly its length as JSON. */
export const MAX_ENTITY_SIZE = 1024 * 1024;
const MAX_JSON_DEPTH = 64;
const SIZE_OF_A_VALUE = 4;

/** The fields and indexes that lead to the value in hand, and the size so far. */
interface Walk {
  readonly path: (string | number)[];
  size: number;
}

function count(walk: Walk, value: unknown): void {
  walk.size += SIZE_OF_A_VALUE + (typeof value === "string" ? value.length : 0);
  if (walk.size <= MAX_ENTITY_SIZE) return;
  throw new UserError(
    `It makes the entity larger than ${MAX_ENTITY_SIZE} characters.`,
    "Split it into several entities.",
  );
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.prototype.toString.call(value) === "[object Object]";
}

/** Postgres keeps no order of keys, so they are sorted: a handler then sees the same whether or not a write came between. */
function checkJson(value: unknown, walk: Walk, depth: number): unknown {
  count(walk, value);
  if (depth > MAX_JSON_DEPTH) throw new UserError(`It nests more than ${MAX_JSON_DEPTH} deep.`, "Flatten it.");
  if (value === null || typeof value === "boolean") return value;
  if (typeof value === "string") return readScalarInput("String", value);
  // Adding zero turns -0 into 0, as JSON would.
  if (typeof value === "number" && Number.isFinite(value)) return value + 0;
  if (Array.isArray(value)) return Array.from(value, (item) => checkJson(item, walk, depth + 1));
  if (!isRecord(value)) {
    throw new UserError(
      "It holds something that JSON cannot.",
      "Use null, booleans, finite numbers, strings, lists and objects.",
    );
  }
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return Object.fromEntries(
    keys.sort().map((key) => [checkJson(key, walk, depth), checkJson(value[key], walk, depth + 1)]),
  );
}

function checkScalar(scalar: ScalarName, input: unknown): Value {
  const value = readScalarInput(scalar, input);
  if (scalar === "BigDecimal") {
    const [whole = "", fraction = ""] = String(value).replace("-", "").split(".");
    const digits = `${BigInt(whole)}.${fraction}`.replace(/\.?0*$/, "");
    return String(value).startsWith("-") && digits !== "0" ? `-${digits}` : digits;
  }
  if (scalar !== "ID" && scalar !== "UID") return value;
  const id = value as string;
  if (id.length * 3 <= MAX_ID_BYTES || Buffer.byteLength(id) <= MAX_ID_BYTES) return id;
  throw new UserError(`An id can take at most ${MAX_ID_BYTES} bytes.`, "Make it from fewer parts.");
}

function checkFields(fields: readonly Field[], input: unknown, walk: Walk): ValueRecord {
  if (!isRecord(input))
    throw new UserError("It is not an object.", `Give one with ${fields.map(({ name }) => name).join(", ")}.`);
  let known = 0;
  for (const { name } of fields) if (Object.hasOwn(input, name)) known++;
  if (Object.keys(input).length > known) {
    const names = fields.map(({ name }) => name);
    const odd = Object.keys(input).find((key) => !names.includes(key)) as string;
    const meant = suggest(odd, names);
    walk.path.push(odd.slice(0, 100));
    throw new UserError(
      "No such field is stored.",
      meant ? `Did you mean "${meant}"?` : "Leave it out, or declare it.",
    );
  }
  const record: Record<string, Value> = {};
  for (const { name, shape, nullable } of fields) {
    record[name] = checkPart(name, shape, nullable, Object.hasOwn(input, name) ? input[name] : null, walk);
  }
  return record;
}

function checkPresent(shape: Shape, input: unknown, walk: Walk): Value {
  switch (shape.kind) {
    case "scalar":
      return shape.scalar === "Json" ? (checkJson(input, walk, 0) as Value) : checkScalar(shape.scalar, input);
    case "enum":
      if (shape.values.includes(input as string)) return input as string;
      throw new UserError(
        `It is not a value of ${shape.name}.`,
        `Give one of ${shape.values.slice(0, 40).join(", ")}.`,
      );
    case "object":
      return checkFields(shape.fields, input, walk);
    case "list":
      if (!Array.isArray(input)) throw new UserError("It is not a list.", "Give an array.");
      return Array.from(input, (item, index) => checkPart(index, shape.element, shape.nullableElements, item, walk));
  }
}

function checkPart(key: string | number, shape: Shape, nullable: boolean, input: unknown, walk: Walk): Value {
  walk.path.push(key);
  const absent = input === null || input === undefined;
  if (absent && !nullable) throw new UserError("It has no value.", "Give it one, or drop the ! from its type.");
  // Before it is checked, which takes longer the larger it is.
  count(walk, input);
  const value = absent ? null : checkPresent(shape, input, walk);
  walk.path.pop();
  return value;
}

/**
 * What a handler saved, which need not be trusted, exactly as a later read will give it back. Integers may come as
 * strings, bigints or safe numbers, hex in any case, and an optional field may be left out.
 *
 * @throws a `UserError` that names the field, for anything that Postgres could refuse or alter.
 */
export function checkEntity(table: EntityTable, value: unknown): Entity {
  const walk: Walk = { path: [], size: 0 };
  try {
    return checkFields(table.fields, value, walk) as Entity;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const path = walk.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    throw new UserError(`${table.entityName}${path}: ${error.message}`, error.hint);
  }
}

/** A stored list or JSON value, with its objects' keys in the order that `checkEntity` gives them. */
export function restoreKeyOrder(shape: Shape, stored: Value): Value {
  return checkPart("", shape, true, stored, { path: [], size: Number.NEGATIVE_INFINITY });
}
