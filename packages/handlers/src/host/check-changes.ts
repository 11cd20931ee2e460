import { describeError, UserError } from "@forc-index/errors";
import type { EntityTable } from "@forc-index/schema";
import { MAX_ID_BYTES } from "@forc-index/schema/values";
import { checkEntity, type EntityVersion } from "@forc-index/tables";
import { invalidOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import { type Change, createChangeUnpacker } from "../runtime/index.ts";
import { BatchFault } from "./handler-fault.ts";

const unpackers = new WeakMap<EntityTable, ReturnType<typeof createChangeUnpacker>>();

/** Each must be of one of `heights`, in order, and the only one of its entity in its block. */
export function checkChanges(
  entities: readonly EntityTable[],
  changes: readonly unknown[],
  heights: Set<number>,
): EntityVersion[] {
  let latest = 0;
  const seen = entities.map(() => new Map<string, number>());
  for (const table of entities) if (!unpackers.has(table)) unpackers.set(table, createChangeUnpacker(table.fields));
  return changes.map((given) => {
    const change = (Array.isArray(given) ? given : []) as unknown as Change;
    const [entity, block, id] = [change[0], change[1], change[2] ?? change[3]];
    const table = Number.isInteger(entity) ? entities[entity] : undefined;
    if (!table || typeof id !== "string" || id.length > MAX_ID_BYTES || !heights.has(block) || block < latest)
      throw invalidOutput();
    if (seen[entity]?.get(id) === block) throw invalidOutput();
    seen[entity]?.set(id, block);
    latest = block;
    const row = unpackers.get(table)?.(change);
    if (row === null) return { table, id, block, value: null };
    try {
      return { table, id, block, value: checkEntity(table, row) };
    } catch (error) {
      throw error instanceof UserError ? new BatchFault(new SandboxFault(describeError(error)), block) : error;
    }
  });
}
