import type { BlockRange } from "@forc-index/chain";
import type { Queryable, Sql } from "@forc-index/postgres";
import { type TableWriter, writeRows } from "@forc-index/tables";
import { awaitShard, writeShardCursors } from "../citus/shard-cursor.ts";
import { PROGRESS_CHANNEL, tableMark, WITH_ROWS } from "./changes.ts";
import { MAY_ADVANCE, UPDATED_CURSOR } from "./cursor.ts";
import { type Handled, writeHandled } from "./handled.ts";

/** What a range of blocks gives one deployment. */
export interface Slice extends BlockRange {
  readonly writers: readonly TableWriter[];
  readonly handled?: Handled;
  /** Whether it ends where the archive did when its turn began. */
  readonly reachesTip?: boolean;
}

interface Moved {
  readonly id: number;
  readonly nextBlock: number;
  readonly isDistributed: boolean;
}

/** How long slices that share a transaction wait for a table that someone has locked. */
const SHARED_LOCK_TIMEOUT = "100ms";

/** The row counts with those of `given.added`. */
function countsAfter(sql: Queryable) {
  return sql`row_counts || coalesce((
    select jsonb_object_agg(key, value::bigint + coalesce((row_counts ->> key)::bigint, 0))
    from jsonb_each_text(given.added)), '{}')`;
}

/**
 * Moves each cursor that stands where its slice starts, so that a slice which two workers made is written once, and
 * writes the rows of those.
 */
async function writeSlices(
  transaction: Queryable,
  slices: ReadonlyMap<number, Slice>,
  whenLocked: "wait" | "skip",
): Promise<readonly Moved[]> {
  const given = [...slices].map(([id, { from, to, writers, handled, reachesTip }]) => ({
    id,
    first: from,
    last: to,
    tip: reachesTip,
    marks: [...new Set([...writers, ...(handled?.versions ?? [])].map(({ table }) => table.name))]
      .map(tableMark)
      .join(),
    added: Object.fromEntries(writers.map(({ table, count }) => [table.name, count])),
  }));
  const ids = transaction`${[...slices.keys()]}::int[]`;
  const free = transaction`array(select id from forc_index.deployments where id = any(${ids}) for no key update skip locked)`;
  const moved = await transaction<Moved[]>`
    update forc_index.deployments d
    set next_block = given.last + 1, problem = null, turn_at = now(),
      at_tip_at = case when given.tip then now() else at_tip_at end, row_counts = ${countsAfter(transaction)}
    from json_to_recordset(${JSON.stringify(given)}::text::json) given (id int, first int, last int, tip boolean, marks text, added jsonb)
    where d.id = any(${whenLocked === "skip" ? free : ids}) and d.id = given.id
      and ${transaction.unsafe(UPDATED_CURSOR)} = given.first and ${transaction.unsafe(MAY_ADVANCE)}
    returning d.id, next_block as "nextBlock", placement is not null as "isDistributed", pg_notify(${PROGRESS_CHANNEL}, d.id::text || ${WITH_ROWS} || next_block || ${WITH_ROWS} || given.marks)`;
  const writersOf = ({ id }: { id: number }) => slices.get(id)?.writers.map((writer) => [id, writer] as const) ?? [];
  await writeShardCursors(
    transaction,
    moved.filter(({ isDistributed }) => isDistributed),
  );
  await writeRows(transaction, moved.flatMap(writersOf));
  return moved;
}

/**
 * Writes rows and cursor together.
 *
 * @returns false, with nothing written, if the cursor is elsewhere or the deployment no longer runs or is paused.
 */
export async function commitSlice(sql: Sql, deploymentId: number, slice: Slice): Promise<boolean> {
  const written = await sql.begin(async (transaction) => {
    const [moved] = await writeSlices(transaction, new Map([[deploymentId, slice]]), "wait");
    if (!moved) return undefined;
    const entityCounts = slice.handled && (await writeHandled(transaction, deploymentId, slice.handled));
    if (entityCounts && [...entityCounts.values()].some((added) => added !== 0)) {
      await transaction`
        update forc_index.deployments set row_counts = ${countsAfter(transaction)}
        from (select ${JSON.stringify(Object.fromEntries(entityCounts))}::text::jsonb as added) given
        where id = ${deploymentId}`;
    }
    return moved;
  });
  // Handlers will next read what they have written.
  if (written?.isDistributed && slice.handled) await awaitShard(sql, deploymentId);
  return written !== undefined;
}

/**
 * Writes several deployments' slices, by id, in one transaction. None holds up the others: one whose cursor someone
 * else is moving is passed over, and a locked table is an error.
 */
export async function commitSlicesTogether(
  sql: Sql,
  slices: ReadonlyMap<number, Omit<Slice, "handled">>,
): Promise<void> {
  await sql.begin((transaction) =>
    Promise.all([
      transaction`select set_config('lock_timeout', ${SHARED_LOCK_TIMEOUT}, true)`.execute(),
      writeSlices(transaction, slices, "skip"),
    ]),
  );
}
