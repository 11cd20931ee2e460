import { callLock, type Registry, type RegistryTransaction } from "@forc-index/postgres";
import { type IndexerName, indexerLock } from "@forc-index/tables";
import { and, eq, ne, sql } from "drizzle-orm";
import type { PgUpdateSetSource } from "drizzle-orm/pg-core";
import { PRUNING_LOCK } from "./archive-retention.ts";
import { REGISTRY_CHANNEL } from "./changes.ts";
import { deployments } from "./registry-tables.ts";

export type DeploymentRow = typeof deployments.$inferSelect;

/** One indexer, locked for the length of a transaction. Its cursors may still move. */
export interface IndexerChange {
  readonly transaction: RegistryTransaction;
  readonly live: DeploymentRow | undefined;
  readonly pending: DeploymentRow | undefined;
  readonly previous: DeploymentRow | undefined;
  update(deployment: DeploymentRow | undefined, values: PgUpdateSetSource<typeof deployments>): Promise<void>;
  /** A job drops its tables a little later, when no query can still be about to read them. */
  retire(deployment: DeploymentRow | undefined): Promise<void>;
}

/** Sets a deployment going, towards wherever the node is by now. */
export const RUNNING_AFRESH: PgUpdateSetSource<typeof deployments> = {
  state: "running",
  problem: null,
  jobProblem: null,
  pausedUntil: null,
  targetHeight: null,
  requestedAt: sql`clock_timestamp()`,
  turnAt: sql`now()`,
};

/** Changes to one indexer happen one at a time, and every process hears of them. */
export async function changeIndexer<Result>(
  registry: Registry,
  { namespace, identifier }: IndexerName,
  change: (indexer: IndexerChange) => Promise<Result>,
): Promise<Result> {
  return await registry.transaction(async (transaction) => {
    await callLock(transaction, "advisory_xact_lock", indexerLock({ namespace, identifier }));
    await callLock(transaction, "advisory_xact_lock_shared", PRUNING_LOCK);
    const rows = await transaction
      .select()
      .from(deployments)
      .where(
        and(
          eq(deployments.namespace, namespace),
          eq(deployments.identifier, identifier),
          ne(deployments.role, "retired"),
        ),
      )
      .orderBy(deployments.id);
    const update: IndexerChange["update"] = async (deployment, values) => {
      if (deployment) await transaction.update(deployments).set(values).where(eq(deployments.id, deployment.id));
    };
    const result = await change({
      transaction,
      live: rows.find((row) => row.role === "live"),
      pending: rows.find((row) => row.role === "pending"),
      previous: rows.find((row) => row.role === "previous"),
      update,
      retire: (deployment) => update(deployment, { role: "retired", retiredAt: sql`clock_timestamp()` }),
    });
    await transaction.execute(sql`select pg_notify(${REGISTRY_CHANNEL}, ${namespace})`);
    return result;
  });
}
