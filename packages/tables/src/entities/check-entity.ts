import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { EntityTable, Shape } from "@forc-index/schema";
import {
  type Check,
  canBeLarge,
  checkEntitySize,
  checkRecord,
  checkStoredScalar,
  checkValue,
} from "@forc-index/schema/values";
import type { Entity } from "./entity.ts";

const compiled = new WeakMap<EntityTable | Shape, Check>();

function compileOnce(subject: EntityTable | Shape, compile: () => Check): Check {
  if (!compiled.has(subject)) compiled.set(subject, compile());
  return compiled.get(subject) as Check;
}

function compileEntityCheck({ entityName, fields }: EntityTable): Check {
  const check = checkRecord(fields, entityName, checkStoredScalar);
  if (!canBeLarge(fields)) return check;
  return (value) => {
    const entity = check(value);
    checkEntitySize(entityName, fields, entity);
    return entity;
  };
}

/**
 * What a handler saved, which need not be trusted, exactly as a later read will give it back. Integers may come as
 * strings, bigints or safe numbers, hex in any case, and an optional field may be left out.
 *
 * @throws a `UserError` that names the field, for anything that Postgres could refuse or alter.
 */
export function checkEntity(table: EntityTable, value: unknown): Entity {
  const check = compileOnce(table, () => compileEntityCheck(table));
  try {
    return check(value) as Entity;
  } catch (error) {
    throw error instanceof TypeError ? new UserError(error.message) : error;
  }
}

/** A stored list or JSON value, with its objects' keys in the order that `checkEntity` gives them. */
export function restoreKeyOrder(shape: Shape, stored: Value): Value {
  return compileOnce(shape, () => checkValue(shape, true, "A stored value", checkStoredScalar))(stored) as Value;
}
