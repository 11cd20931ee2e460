import type { Registry, RegistryTransaction } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { type IndexerName, pointViews } from "@forc-index/tables";
import { sql } from "drizzle-orm";
import { type DeploymentState, selectStates } from "./facts.ts";
import { changeIndexer } from "./indexer-change.ts";
import { nextStep } from "./life-cycle.ts";
import { logLines } from "./registry-tables.ts";

/** Long enough for a slice that is being written to commit. */
const CURSOR_WAIT = "3s";

export interface Switch extends IndexerName {
  /** Of the pending deployment. */
  readonly id: number;
  readonly model: Model;
  /** How long it waits for each view's readers, while those who come after it wait too. */
  readonly viewWaitMs: number;
}

/** Keeps the indexer's cursors where they are until the transaction ends, the quiet ones too. */
async function lockCursors(
  transaction: RegistryTransaction,
  ids: readonly number[],
  chain: number | null,
): Promise<void> {
  await transaction.execute(sql`select set_config('lock_timeout', ${CURSOR_WAIT}, true)`);
  await transaction.execute(sql`select from forc_index.deployments where id in ${ids} order by id for no key update`);
  // Every idle deployment on the chain waits for this row, so a frozen process must soon lose it.
  await transaction.execute(sql`select set_config('idle_in_transaction_session_timeout', ${CURSOR_WAIT}, true)`);
  await transaction.execute(sql`update forc_index.idle_cursors set version = version + 1 where chain = ${chain}`);
}

class NotDue extends Error {}

/**
 * Makes an indexer's pending deployment the live one, for GraphQL and for its views in one transaction.
 *
 * @returns false, with nothing changed, if the life cycle no longer calls for it.
 * @throws ViewsInTheWay
 */
export async function switchDeployment(registry: Registry, request: Switch): Promise<boolean> {
  const { id, model, viewWaitMs } = request;
  try {
    await changeIndexer(registry, request, async ({ transaction, live, pending, previous, update, retire }) => {
      if (pending?.id !== id) throw new NotDue();
      // Views come first, so that no slice waits while we wait for someone's query.
      await pointViews(transaction, request, { deploymentId: id, model, waitMs: viewWaitMs });
      await lockCursors(transaction, [id, live?.id ?? id], pending.chain);
      const [row] = await transaction.execute<{ state: DeploymentState }>(sql.raw(selectStates(`d.id = ${id}`)));
      if (!row || nextStep(row.state).job !== "switch") throw new NotDue();

      const { freesStorage } = row.state;
      // One that failed is no use for a rollback while there is one that did not.
      const kept = freesStorage ? undefined : previous && live?.state === "failed" ? previous : live;
      for (const other of [previous, live]) if (other !== kept) await retire(other);
      await update(kept, { role: "previous", pausedUntil: null });
      await update(pending, { role: "live", jobProblem: null, freesStorage: false });
      const message = `Took over as the live deployment.${freesStorage ? " To free storage, none is kept for rollback." : ""}`;
      await transaction.insert(logLines).values({ deployment: id, level: "info", message });
    });
    return true;
  } catch (error) {
    if (error instanceof NotDue) return false;
    throw error;
  }
}
