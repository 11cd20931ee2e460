import { describeError, UserError } from "@forc-index/errors";
import type { EntityTable } from "@forc-index/schema";
import { MAX_ID_BYTES } from "@forc-index/schema/values";
import { checkEntity, type Entity, type EntityVersion } from "@forc-index/tables";
import { invalidOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import type { Change } from "../runtime/index.ts";
import { BatchFault } from "./handler-fault.ts";

/** About its length as JSON. */
export function sizeOf(entity: Entity): number {
  let size = 0;
  for (const name in entity) {
    const value = entity[name];
    size += name.length + (typeof value === "object" ? JSON.stringify(value) : String(value)).length;
  }
  return size;
}

/** Each must be of one of `heights`, in order, and the only one of its entity in its block. */
export function checkChanges(
  entities: readonly EntityTable[],
  changes: readonly unknown[],
  heights: Set<number>,
): EntityVersion[] {
  let latest = 0;
  const seen = entities.map(() => new Map<string, number>());
  return changes.map((change) => {
    const [entity, block, id, row] = (Array.isArray(change) ? change : []) as unknown as Change;
    const table = Number.isInteger(entity) ? entities[entity] : undefined;
    if (!table || typeof id !== "string" || id.length > MAX_ID_BYTES || !heights.has(block) || block < latest)
      throw invalidOutput();
    if (seen[entity]?.get(id) === block) throw invalidOutput();
    seen[entity]?.set(id, block);
    latest = block;
    if (row === null) return { table, id, block, value: null };
    try {
      const value = checkEntity(table, row);
      if (value.id !== id) throw invalidOutput();
      return { table, id, block, value };
    } catch (error) {
      throw error instanceof UserError ? new BatchFault(new SandboxFault(describeError(error)), block) : error;
    }
  });
}
