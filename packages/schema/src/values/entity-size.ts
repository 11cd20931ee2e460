import type { Field, Shape } from "../model.ts";
import { type Scalar, scalars } from "../scalars.ts";
import type { Row } from "./check-value.ts";

/** Roughly its length as JSON. */
const MAX_ENTITY_SIZE = 1024 * 1024;
const SIZE_OF_A_VALUE = 4;

/** A declared field's name is free, and a key in a Json value is not. */
function sizeOf(value: unknown, shape?: Shape): number {
  if (typeof value !== "object" || value === null)
    return SIZE_OF_A_VALUE + (typeof value === "string" || typeof value === "bigint" ? String(value).length : 0);
  if (shape?.kind === "object") return SIZE_OF_A_VALUE + sizeOfEntity(shape.fields, value as Row);
  let size = SIZE_OF_A_VALUE;
  if (Array.isArray(value)) {
    for (const element of value) size += sizeOf(element, shape?.kind === "list" ? shape.element : undefined);
  } else for (const [key, member] of Object.entries(value)) size += sizeOf(key) + sizeOf(member);
  return size;
}

/** The same for a checked entity as a handler has it and as a reply does. */
export function sizeOfEntity(fields: readonly Field[], entity: Row): number {
  let size = 0;
  for (const { name, shape } of fields) size += sizeOf(entity[name], shape);
  return size;
}

/** Whether any of these fields can be of any length. */
export function canBeLarge(fields: readonly Field[]): boolean {
  return fields.some(({ shape }) => {
    if (shape.kind !== "scalar") return shape.kind === "object" ? canBeLarge(shape.fields) : shape.kind === "list";
    const { family, bytes }: Scalar = scalars[shape.scalar];
    return shape.scalar === "String" || family === "json" || (family === "hex" && bytes === undefined);
  });
}

/** @throws TypeError, which names the field that takes it past the limit. */
export function checkEntitySize(place: string, fields: readonly Field[], entity: Row): void {
  let size = 0;
  for (const { name, shape } of fields) {
    size += sizeOf(entity[name], shape);
    if (size <= MAX_ENTITY_SIZE) continue;
    throw new TypeError(
      `${place}.${name}: It makes the entity larger than ${MAX_ENTITY_SIZE} characters. Split it into several entities.`,
    );
  }
}
