import type { Model } from "@forc-index/schema";
import {
  type AggregateQuery,
  type AsOf,
  type Cells,
  type RowQuery,
  selectAggregates,
  selectRows,
  type TableSource,
} from "@forc-index/tables";
import { queryError } from "../query-error.ts";
import { addStatement, type Planning, type Snapshot } from "./planning.ts";

/** Gives a query's rows: in a relation, those for the key with this number. The statement runs only once. */
export type Fetch = (snapshot: Snapshot, key: number) => Promise<readonly Cells[]>;

/** A table, as a root field or a relation reaches it. */
export interface Source extends TableSource {
  readonly model: Model;
  /** How many relations lead to it. */
  readonly level: number;
  /** The query's columns or measures may be added to until planning is over. */
  prepare(query: RowQuery | AggregateQuery): Fetch;
}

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

export function rootSource(source: TableSource, model: Model, planning: Planning): Source {
  return {
    ...source,
    model,
    level: 0,
    prepare(query): Fetch {
      addStatement(planning);
      let loading: Promise<readonly Cells[]> | undefined;
      return (snapshot) => {
        loading ??= snapshot.rows("measures" in query ? selectAggregates(source, query) : selectRows(source, query));
        return loading;
      };
    },
  };
}
