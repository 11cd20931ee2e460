import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { EntityTable, Shape } from "@forc-index/schema";
import { type Check, checkRecord, checkStoredScalar, checkValue } from "@forc-index/schema/values";
import type { Entity } from "./entity.ts";

/** Roughly its length as JSON. */
export const MAX_ENTITY_SIZE = 1024 * 1024;
const SIZE_OF_A_VALUE = 4;

const compiled = new WeakMap<EntityTable | Shape, Check>();

function compileOnce(subject: EntityTable | Shape, compile: () => Check): Check {
  if (!compiled.has(subject)) compiled.set(subject, compile());
  return compiled.get(subject) as Check;
}

/** A declared field's name is free, and a key in a Json value is not. */
function sizeOf(value: unknown, shape?: Shape): number {
  if (typeof value !== "object" || value === null)
    return SIZE_OF_A_VALUE + (typeof value === "string" ? value.length : 0);
  let size = SIZE_OF_A_VALUE;
  if (shape?.kind === "object") {
    for (const field of shape.fields) size += sizeOf((value as Entity)[field.name], field.shape);
  } else if (Array.isArray(value)) {
    for (const element of value) size += sizeOf(element, shape?.kind === "list" ? shape.element : undefined);
  } else for (const [key, member] of Object.entries(value)) size += sizeOf(key) + sizeOf(member);
  return size;
}

/**
 * What a handler saved, which need not be trusted, exactly as a later read will give it back. Integers may come as
 * strings, bigints or safe numbers, hex in any case, and an optional field may be left out.
 *
 * @throws a `UserError` that names the field, for anything that Postgres could refuse or alter.
 */
export function checkEntity(table: EntityTable, value: unknown): Entity {
  const { entityName, fields } = table;
  const check = compileOnce(table, () => checkRecord(fields, entityName, checkStoredScalar));
  let entity: Entity;
  try {
    entity = check(value) as Entity;
  } catch (error) {
    throw error instanceof TypeError ? new UserError(error.message) : error;
  }
  let size = 0;
  for (const { name, shape } of fields) {
    size += sizeOf(entity[name], shape);
    if (size <= MAX_ENTITY_SIZE) continue;
    throw new UserError(
      `${entityName}.${name}: It makes the entity larger than ${MAX_ENTITY_SIZE} characters.`,
      "Split it into several entities.",
    );
  }
  return entity;
}

/** A stored list or JSON value, with its objects' keys in the order that `checkEntity` gives them. */
export function restoreKeyOrder(shape: Shape, stored: Value): Value {
  return compileOnce(shape, () => checkValue(shape, true, "A stored value", checkStoredScalar))(stored) as Value;
}
