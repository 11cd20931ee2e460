import { UserError } from "@forc-index/errors";
import { type Bound, type Cells, type Condition, completeOrder, requireColumn, reverseOrder } from "@forc-index/tables";
import { createCursorCodec } from "./cursor.ts";
import { type OrderInput, readOrderBy } from "./order-by.ts";
import { addCost, checkCount, type Planning, type Read, type Snapshot } from "./planning.ts";
import { type Projector, projectObject, projectRows, readObject } from "./reply.ts";
import { gatherColumns, projectRow } from "./row-projector.ts";
import type { Selected } from "./selection.ts";
import type { Fetch, Source } from "./source.ts";

export interface PageArguments {
  readonly orderBy?: readonly OrderInput[];
  readonly first?: number;
  readonly after?: string;
  readonly last?: number;
  readonly before?: string;
  readonly offset?: number;
}

interface Page {
  readonly rows: readonly Cells[];
  /** Whether the limit cut it short. */
  readonly more: boolean;
}

function checkArguments({ first, last, offset }: PageArguments, { limits }: Planning): void {
  if (first !== undefined && last !== undefined) throw new UserError('Give "first" or "last", not both.');
  checkCount("first", first, limits.maxPageSize, 'Get the rest with "after".');
  checkCount("last", last, limits.maxPageSize, 'Get the rest with "before".');
  checkCount("offset", offset, limits.maxOffset, "Page with cursors, which is also faster.");
}

/** Gives the planner of a connection's `nodes`, `edges` and `pageInfo`, which share one statement. */
export function planPage(
  source: Source,
  where: Condition | undefined,
  args: PageArguments,
  planning: Planning,
  onCut: () => void,
): (field: Selected) => Read {
  checkArguments(args, planning);
  const { table } = source;
  const { replySize } = planning;
  const { offset = 0 } = args;
  const size = args.first ?? args.last ?? planning.limits.defaultPageSize;
  const order = completeOrder(table, readOrderBy(args.orderBy));
  const keys = order.map(({ path }) => requireColumn(table, path));
  const codec = createCursorCodec(table, keys);

  const boundOf = (name: "after" | "before"): Bound[] => {
    const cursor = args[name];
    if (cursor === undefined) return [];
    const position = codec.decode(cursor, name);
    return [{ order: name === "after" ? order : reverseOrder(order), position, inclusive: false }];
  };
  // A page is read walking away from its near bound, toward its far one.
  const backward = args.last !== undefined || (args.first === undefined && !!args.before && !args.after);
  const [near, far] = backward ? [boundOf("before"), boundOf("after")] : [boundOf("after"), boundOf("before")];
  const walk = backward ? reverseOrder(order) : order;

  const { columns, use } = gatherColumns();
  let fetch: Fetch | undefined;
  function usePage(): (snapshot: Snapshot, key: number) => Promise<Page> {
    fetch ??= source.prepare({ columns, where, bounds: [...near, ...far], order: walk, limit: size + 1, offset });
    return async (snapshot, key) => {
      const found = await (fetch as Fetch)(snapshot, key);
      const rows = found.slice(0, size);
      if (found.length > size) onCut();
      return { rows: backward ? rows.reverse() : rows, more: found.length > size };
    };
  }

  function useCursor(): Projector<Cells> {
    const readers = keys.map(use);
    return (cells) => codec.encode(readers.map((read) => read(cells)));
  }

  /** Whether any row that passes `where` lies within some bounds. */
  function useProbe(bounds: readonly Bound[]): Read {
    const probe = source.prepare({ columns: [], where, bounds, order: bounds[0]?.order, limit: 1 });
    return async (snapshot, key) => (await probe(snapshot, key)).length > 0;
  }

  function useOutside([bound]: readonly Bound[]): Read {
    return bound ? useProbe([{ ...bound, order: reverseOrder(bound.order), inclusive: true }]) : () => false;
  }

  function planPageInfo({ name }: Selected): Read {
    if (name === (backward ? "hasNextPage" : "hasPreviousPage")) {
      const outside = useOutside(near);
      const skipped = offset > 0 ? useProbe([...near, ...far]) : undefined;
      return async (snapshot, key) => (await skipped?.(snapshot, key)) || outside(snapshot, key);
    }
    // In a relation, each row's page is read however little is asked about it.
    if (source.level > 0) addCost(planning, size);
    const load = usePage();
    if (name === "hasNextPage" || name === "hasPreviousPage") {
      const outside = useOutside(far);
      return async (snapshot, key) => (await load(snapshot, key)).more || outside(snapshot, key);
    }
    const cursorOf = useCursor();
    return async (snapshot, key) => {
      const row = (await load(snapshot, key)).rows.at(name === "startCursor" ? 0 : -1);
      return row ? cursorOf(row) : null;
    };
  }

  return (field) => {
    if (field.name === "pageInfo") return readObject(field.children, replySize, planPageInfo);
    addCost(planning, size * field.size);
    const load = usePage();
    const rowOf = (row: Selected): Projector<Cells> => projectRow(row, source, use, replySize);
    const project =
      field.name === "nodes"
        ? rowOf(field)
        : projectObject(field.children, replySize, (child) => (child.name === "cursor" ? useCursor() : rowOf(child)));
    return async (snapshot, key) => projectRows((await load(snapshot, key)).rows, replySize, project);
  };
}
