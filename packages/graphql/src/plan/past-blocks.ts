import { isEntityTable, type Table } from "@forc-index/schema";
import type { AsOf } from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import { addStatement, type Planning, type Snapshot } from "./planning.ts";

/** Notes that the reply needs a block, for `checkBlocks`. */
export function requireBlock(deploymentId: number, block: number, planning: Planning): AsOf {
  const needed = planning.blocks.get(deploymentId) ?? { highest: block, hasIndexes: false, reads: [] };
  if (!planning.blocks.has(deploymentId)) addStatement(planning);
  planning.blocks.set(deploymentId, needed);
  needed.highest = Math.max(needed.highest, block);
  return { block, hasIndexes: () => needed.hasIndexes };
}

/** Notes that the reply reads a table as of a block that `requireBlock` has been told of. */
export function requireHistory(deploymentId: number, table: Table, block: number, planning: Planning): void {
  if (keepsPartOfHistory(table)) planning.blocks.get(deploymentId)?.reads.push({ table, block });
}

export const keepsPartOfHistory = (table: Table): boolean => isEntityTable(table) && table.historyBlocks !== undefined;

/** What is left of older history would give a wrong state, and not just none. */
export function checkHistory(table: Table, block: number, indexedHeight: number): void {
  if (!isEntityTable(table) || block >= indexedHeight - (table.historyBlocks ?? Infinity)) return;
  const kept = `${table.name} keeps its history for ${table.historyBlocks} blocks, and the indexer is at block ${indexedHeight}`;
  const hint = "Ask for a later block, or raise `history` in its @entity.";
  throw queryError("HISTORY_NOT_KEPT", `This needs the state at block ${block}, but ${kept}. ${hint}`);
}

/** The state as of a block that is still to come would be today's, and wrong tomorrow. */
export async function checkBlocks(snapshot: Snapshot, { blocks }: Planning): Promise<void> {
  for (const [deploymentId, needed] of blocks) {
    const { indexedHeight, status, caughtUp } = await snapshot.progress(deploymentId);
    needed.hasIndexes = caughtUp;
    for (const { table, block } of needed.reads) checkHistory(table, block, indexedHeight);
    if (needed.highest <= indexedHeight) continue;
    const problem = `Block ${needed.highest} is not indexed: the indexer is ${status}, at block ${indexedHeight}.`;
    const hint = `Ask for an earlier block, or wait for it with \`_meta(waitForHeight: ${needed.highest})\`.`;
    throw queryError("HEIGHT_NOT_REACHED", `${problem} ${hint}`);
  }
}
