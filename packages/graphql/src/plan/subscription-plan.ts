import type { Value } from "@forc-index/abi";
import { UserError } from "@forc-index/errors";
import type { Table } from "@forc-index/schema";
import {
  type Cells,
  CHANGE_BLOCK,
  CHANGE_IS_DELETION,
  type Statement,
  selectRows,
  startOfBlock,
} from "@forc-index/tables";
import type { RootExtensions } from "../schema/build-schema.ts";
import { createCursorCodec } from "./cursor.ts";
import { feedOf, orderOf } from "./feed.ts";
import { type FilterInput, readWhere } from "./filter.ts";
import { checkBlocks, keepsPartOfHistory, requireBlock } from "./past-blocks.ts";
import { fillRelations, type Planning, type ReadReply, readArguments, startPlanning } from "./planning.ts";
import { type Projector, projectObject, type ReplySize } from "./reply.ts";
import { gatherColumns, projectRow } from "./row-projector.ts";
import type { Selected } from "./selection.ts";
import { rootSource } from "./table-sources.ts";

export interface PlannedEvents {
  /** The `data` of each. */
  readonly events: readonly unknown[];
  /** Of them all together. */
  readonly size: ReplySize;
  /** Must run before they are sent. */
  readonly fillRelations?: ReadReply;
}

/** Positions compare as strings. */
export interface SubscriptionPlan {
  readonly deploymentId: number;
  readonly table: Table;
  /** The position to go on from. Undefined for "from now on". */
  readonly start: string | undefined;
  /** Finds the newest position. */
  readonly newest: Statement;
  /** Finds the rows that pass the filter, after one position and up to another. */
  between(after: string, through: string, limit: number): Statement;
  /** Finds the row that is so many after a position, whether or not it passes. Undefined if there is no filter. */
  readonly step?: (after: string, through: string, rows: number) => Statement;
  /** Where a step ends, given that row. */
  endOfStep(cells: Cells): string;
  /** For a row of either statement. */
  positionOf(cells: Cells): string;
  /** Whether its events need statements of their own. The rows of one block can share them. */
  readonly hasRelations: boolean;
  /** Plans the events for the first row, and for those after it in the same block if there are relations. */
  planEvents(rows: readonly Cells[], requireMemory: (bytes: number) => void): PlannedEvents;
}

interface SubscriptionArguments {
  readonly where?: FilterInput;
  readonly after?: string;
  readonly fromBlock?: number;
}

/** A position below every row. */
export const BEGINNING = "0x";

/** The table's field. At a namespace's address it is inside its indexer's. */
function followedField(fields: readonly Selected[]): Selected {
  const [field, ...others] = fields.filter(({ name }) => name !== "__typename");
  if (!field || others.length > 0) throw new UserError("A subscription follows exactly one table.");
  return (field.definition.extensions as RootExtensions).table ? field : followedField(field.children);
}

export function planSubscription(fields: readonly Selected[], planning: Planning): SubscriptionPlan {
  const field = followedField(fields);
  const { indexer, table } = field.definition.extensions as Required<RootExtensions>;
  const { deploymentId, model } = indexer;
  const { source, keys, end, positionOf, boundsOf, endAfter } = feedOf({ deploymentId, table });
  const args = readArguments<SubscriptionArguments>(field, planning);
  const where = readWhere({ table, model }, args.where, planning.limits.maxConditions);
  const codec = createCursorCodec(table, keys);
  const { columns, use } = gatherColumns();
  const keyReaders = keys.map(use);
  const readKeys = (cells: Cells): Value[] => keyReaders.map((read) => read(cells));

  let hasIndexes = false;
  /** Related entities are as of the change's block, so an event is the same whenever it is read. */
  const planEvent = (block: number, own: Planning): Projector<Cells> => {
    const { replySize } = own;
    const projectMember = (child: Selected): Projector<Cells> => {
      if (child.name === "cursor") return (cells) => codec.encode(readKeys(cells));
      if (child.name !== "node") return use(child.name === "block" ? CHANGE_BLOCK : CHANGE_IS_DELETION);
      const asOf = { block, hasIndexes: () => hasIndexes };
      return projectRow(child, rootSource({ deploymentId, table, asOf }, model, own), use, replySize);
    };
    const projectRoot = (root: Selected): Projector<Cells> =>
      projectObject(root.children, replySize, root === field ? projectMember : projectRoot);
    return projectObject(fields, replySize, projectRoot);
  };
  const plainEvent = planEvent(0, planning);
  const hasRelations = planning.levels.length > 0;
  const fromBlock = args.fromBlock === undefined ? undefined : startOfBlock(args.fromBlock);

  return {
    deploymentId,
    table,
    start: args.after === undefined ? fromBlock : positionOf(codec.decode(args.after, "after")),
    newest: end,
    between: (after, through, limit) =>
      selectRows(source, { columns, where, bounds: boundsOf(after, through), order: orderOf(keys), limit }),
    step:
      where &&
      ((after, through, offset) =>
        selectRows(source, {
          columns: keys,
          bounds: boundsOf(after, through),
          order: orderOf(keys),
          limit: 1,
          offset,
        })),
    endOfStep: (cells) => endAfter(readKeys(cells)),
    positionOf: (cells) => positionOf(readKeys(cells)),
    hasRelations,
    planEvents(rows, requireMemory): PlannedEvents {
      const first = rows[0] as Cells;
      if (!hasRelations) {
        planning.replySize.reset(requireMemory);
        return { events: [plainEvent(first)], size: planning.replySize };
      }
      const blockOf = use(CHANGE_BLOCK);
      const own = startPlanning(planning.variables, planning.limits, requireMemory);
      if (model.tables.some(keepsPartOfHistory)) requireBlock(deploymentId, Number(blockOf(first)), own);
      return {
        events: rows.filter((row) => blockOf(row) === blockOf(first)).map(planEvent(Number(blockOf(first)), own)),
        size: own.replySize,
        async fillRelations(snapshot): Promise<void> {
          hasIndexes ||= (await snapshot.progress(deploymentId)).caughtUp;
          await fillRelations(snapshot, own);
          await checkBlocks(snapshot, own);
        },
      };
    },
  };
}
