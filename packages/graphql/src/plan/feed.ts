import type { Value } from "@forc-index/abi";
import { selectEndOfChanges } from "@forc-index/registry";
import { type Column, type EntityTable, isEntityTable } from "@forc-index/schema";
import {
  type Bound,
  CHANGE_BLOCK,
  changeTable,
  requireColumn,
  reverseOrder,
  type Statement,
  selectRows,
  startOfBlock,
  type TableSource,
} from "@forc-index/tables";

/** What a subscription walks along: a table's rows or an entity's changes. Positions in it compare as strings. */
export interface Feed {
  readonly source: TableSource;
  /** What it is in order of. */
  readonly keys: readonly Column[];
  /** Gives a value for each of `keys` at its present end, or no row while it is empty. */
  readonly end: Statement;
  positionOf(values: readonly Value[]): string;
  boundsOf(after: string, through: string): Bound[];
  /** A position that `boundsOf` can end at, and that is not before this row. */
  endAfter(values: readonly Value[]): string;
}

export const orderOf = (keys: readonly Column[]): Bound["order"] =>
  keys.map(({ path }) => ({ path, descending: false }));

function rowFeed(source: TableSource): Feed {
  const keys = [requireColumn(source.table, ["_id"])];
  const order = orderOf(keys);
  return {
    source,
    keys,
    end: selectRows(source, { columns: keys, order: reverseOrder(order), limit: 1 }),
    positionOf: ([id]) => String(id),
    endAfter: ([id]) => String(id),
    boundsOf: (after, through) => [
      { order, position: [after], inclusive: false },
      { order: reverseOrder(order), position: [through], inclusive: true },
    ],
  };
}

export const blockOfPosition = (position: string): number => Number(position.slice(0, "0x12345678".length)) || 0;

/** A position is the start of a block, then for a change in that block a colon and the id's bytes in hex. */
function changeFeed(deploymentId: number, table: EntityTable): Feed {
  const keys = [CHANGE_BLOCK, requireColumn(table, ["id"])];
  const byBlock = orderOf([CHANGE_BLOCK]);
  return {
    source: { deploymentId, table: changeTable(table), changesOf: table },
    keys,
    end: selectEndOfChanges(deploymentId),
    positionOf: ([block, id]) =>
      startOfBlock(Number(block)) + (id === null ? "" : `:${Buffer.from(String(id)).toString("hex")}`),
    endAfter: ([block]) => startOfBlock(Number(block) + 1),
    boundsOf(after, through): Bound[] {
      const [block, id] = [blockOfPosition(after), after.split(":")[1]];
      const start =
        id === undefined
          ? { order: byBlock, position: [block], inclusive: true }
          : { order: orderOf(keys), position: [block, Buffer.from(id, "hex").toString()], inclusive: false };
      return [start, { order: reverseOrder(byBlock), position: [Number(through)], inclusive: false }];
    },
  };
}

export function feedOf({ deploymentId, table }: TableSource): Feed {
  return isEntityTable(table) ? changeFeed(deploymentId, table) : rowFeed({ deploymentId, table });
}
