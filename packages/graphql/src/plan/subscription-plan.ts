import { UserError } from "@forc-index/errors";
import {
  type Cells,
  completeOrder,
  ROW_KEY,
  requireColumn,
  reverseOrder,
  type Statement,
  selectRows,
  startOfBlock,
} from "@forc-index/store";
import type { RootExtensions } from "../schema/build-schema.ts";
import { createCursorCodec } from "./cursor.ts";
import { type FilterInput, readWhere } from "./filter.ts";
import { type Planning, type Projector, projectObject, readArguments } from "./planning.ts";
import { gatherColumns, projectEdge, projectRow } from "./row-projector.ts";
import type { Selected } from "./selection.ts";

/** Positions are row keys, which compare as strings. */
export interface SubscriptionPlan {
  readonly deploymentId: number;
  /** The position to go on from. Undefined for "from now on". */
  readonly start: string | undefined;
  /** Finds the table's newest row. */
  readonly newest: Statement;
  /** Finds the rows that pass the filter, after one position and up to another. */
  between(after: string, through: string, limit: number): Statement;
  /** For a row of either statement. */
  positionOf(cells: Cells): string;
  /** An event's `data`. */
  readonly project: Projector<Cells>;
}

interface SubscriptionArguments {
  readonly where?: FilterInput;
  readonly after?: string;
  readonly fromBlock?: number;
}

/** A position below every row. */
export const BEGINNING = "0x";

export function planSubscription(fields: readonly Selected[], planning: Planning): SubscriptionPlan {
  const [field, ...others] = fields.filter(({ name }) => name !== "__typename");
  if (!field || others.length > 0) throw new UserError("A subscription follows exactly one table.");
  const { indexer, table } = field.definition.extensions as RootExtensions;
  if (!indexer || !table) {
    const inner = planSubscription(field.children, planning);
    return { ...inner, project: projectObject(fields, () => inner.project) };
  }

  const source = { deploymentId: indexer.deploymentId, table };
  const args = readArguments<SubscriptionArguments>(field, planning);
  const where = readWhere(table, args.where, planning.limits.maxConditions);
  const order = completeOrder([]);
  const key = requireColumn(table, ROW_KEY);
  const codec = createCursorCodec(table, [key]);
  const { columns, use } = gatherColumns();
  const readKey = use(key);
  const edge = projectEdge(
    field,
    () => (cells) => codec.encode([readKey(cells)]),
    (node) => projectRow(node, table, use, planning),
  );
  const fromBlock = args.fromBlock === undefined ? undefined : startOfBlock(args.fromBlock);

  return {
    deploymentId: source.deploymentId,
    start: args.after === undefined ? fromBlock : String(codec.decode(args.after, "after")[0]),
    newest: selectRows(source, { columns: [key], order: reverseOrder(order), limit: 1 }),
    between(after, through, limit): Statement {
      const bounds = [
        { order, position: [after], inclusive: false },
        { order: reverseOrder(order), position: [through], inclusive: true },
      ];
      return selectRows(source, { columns, where, bounds, order, limit });
    },
    positionOf: (cells) => String(readKey(cells)),
    project: projectObject(fields, () => (cells: Cells) => {
      // Each event is a reply of its own.
      planning.replyBytes = 0;
      return edge(cells);
    }),
  };
}
