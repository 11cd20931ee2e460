import type { AsOf } from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import { addStatement, type Planning, type Snapshot } from "./planning.ts";

/** Notes that the reply needs a block, for `checkBlocks`. */
export function requireBlock(deploymentId: number, block: number, planning: Planning): AsOf {
  const needed = planning.blocks.get(deploymentId) ?? { highest: block, hasIndexes: false };
  if (!planning.blocks.has(deploymentId)) addStatement(planning);
  planning.blocks.set(deploymentId, needed);
  needed.highest = Math.max(needed.highest, block);
  return { block, hasIndexes: () => needed.hasIndexes };
}

/** The state as of a block that is still to come would be today's, and wrong tomorrow. */
export async function checkBlocks(snapshot: Snapshot, { blocks }: Planning): Promise<void> {
  for (const [deploymentId, needed] of blocks) {
    const { indexedHeight, status, caughtUp } = await snapshot.progress(deploymentId);
    needed.hasIndexes = caughtUp;
    if (needed.highest <= indexedHeight) continue;
    const problem = `Block ${needed.highest} is not indexed: the indexer is ${status}, at block ${indexedHeight}.`;
    const hint = `Ask for an earlier block, or wait for it with \`_meta(waitForHeight: ${needed.highest})\`.`;
    throw queryError("HEIGHT_NOT_REACHED", `${problem} ${hint}`);
  }
}
