import type { Queryable } from "@forc-index/postgres";
import { type EntityVersion, writeEntities } from "@forc-index/tables";
import { addChildren, type Child } from "./children.ts";
import { appendLogLines, type LogLine } from "./log-lines.ts";

/** What a deployment's handlers did in a slice. */
export interface Handled {
  readonly versions: readonly EntityVersion[];
  readonly children: readonly Child[];
  readonly lines: readonly LogLine[];
  /** For each table, the size of the largest entity that it has ever had. */
  readonly largest: ReadonlyMap<string, number>;
  /** Until a first slice has said otherwise, a deployment with handlers is taken to need every block. */
  readonly readsEveryBlock: boolean;
  readonly handlerMs: number;
}

/** Whether it raises the deployment's `handler_writes`. */
export function changesHandlerState(handled: Handled | undefined): boolean {
  return handled !== undefined && handled.versions.length + handled.children.length > 0;
}

/**
 * Within the transaction that moves the cursor.
 *
 * @returns by how much each entity table's count of rows changed.
 */
export async function writeHandled(
  sql: Queryable,
  deploymentId: number,
  handled: Handled,
): Promise<Map<string, number>> {
  const counts = await writeEntities(sql, deploymentId, handled.versions);
  await addChildren(sql, deploymentId, handled.children);
  await appendLogLines(sql, deploymentId, handled.lines);
  await sql`
    update forc_index.deployments
    set handler_writes = handler_writes + ${changesHandlerState(handled) ? 1 : 0}, handler_ms = handler_ms + ${handled.handlerMs},
      reads_every_block = ${handled.readsEveryBlock},
      largest_entities = ${JSON.stringify(Object.fromEntries(handled.largest))}::text::jsonb
    where id = ${deploymentId}`;
  return counts;
}

export async function readLargestEntities(sql: Queryable, deploymentId: number): Promise<Map<string, number>> {
  const [row] = await sql`select largest_entities from forc_index.deployments where id = ${deploymentId}`;
  return new Map(Object.entries(row?.largest_entities ?? {}));
}
