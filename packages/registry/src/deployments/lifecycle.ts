import { networks } from "@forc-index/archive";
import { UserError } from "@forc-index/errors";
import type { Registry, RegistryTransaction, Sql } from "@forc-index/postgres";
import type { Model } from "@forc-index/schema";
import { deploymentSchema, type IndexerName, pointViews } from "@forc-index/tables";
import { eq } from "drizzle-orm";
import { changeIndexer, type DeploymentRow, RUNNING_AFRESH } from "./indexer-change.ts";

/** How long a retired deployment's tables outlast it, for processes that have yet to hear of the change. */
const RETIRED_GRACE_SECONDS = 5;

/** Whether its rows came from a chain that its network's node no longer serves. */
async function isOnReplacedChain(
  transaction: RegistryTransaction,
  { network, chain }: DeploymentRow,
): Promise<boolean> {
  const [current] = await transaction
    .select({ chain: networks.chain })
    .from(networks)
    .where(eq(networks.name, network));
  return chain !== null && chain !== (current?.chain ?? chain);
}

/** Switches an indexer to its pending deployment. It declines while that would take the rows back in time. */
export async function promote(
  registry: Registry,
  name: IndexerName & { readonly id: number },
  model: Model,
): Promise<boolean> {
  return await changeIndexer(registry, name, async ({ transaction, live, pending, previous, update, retire }) => {
    if (pending?.id !== name.id || pending.state !== "running" || (await isOnReplacedChain(transaction, pending)))
      return false;
    const ended = pending.endBlock !== null && pending.nextBlock > pending.endBlock;
    const hasRows = live && live.nextBlock > live.startBlock;
    if (!ended && hasRows && live.chain === pending.chain && pending.nextBlock < live.nextBlock) return false;
    // One that failed is no use for a rollback while there is one that did not.
    if (previous && live?.state === "failed") await retire(live);
    else {
      await retire(previous);
      await update(live, { role: "previous" });
    }
    await update(pending, { role: "live" });
    await pointViews(transaction, name, { id: name.id, model });
    return true;
  });
}

/** Its rows are still served. */
export async function stopIndexer(registry: Registry, name: IndexerName): Promise<void> {
  await changeIndexer(registry, name, async ({ live, pending, update }) => {
    for (const row of [live, pending])
      if (row?.state === "running" || row?.state === "held") await update(row, { state: "stopped", problem: null });
  });
}

/** One that failed tries again from its last good block. */
export async function resumeIndexer(registry: Registry, name: IndexerName): Promise<void> {
  await changeIndexer(registry, name, async ({ live, pending, update }) => {
    for (const row of [live, pending]) await update(row, RUNNING_AFRESH);
  });
}

/** The previous deployment first indexes the blocks that it missed, and then takes over as a new one would. */
export async function rollBackIndexer(registry: Registry, name: IndexerName): Promise<void> {
  await changeIndexer(registry, name, async ({ transaction, pending, previous, update, retire }) => {
    if (!previous) {
      throw new UserError(
        `${name.namespace}/${name.identifier} has no previous deployment to go back to.`,
        pending
          ? "To call off the pending one, deploy the live one's bundle again."
          : "Deploy the version that you want.",
      );
    }
    if (await isOnReplacedChain(transaction, previous)) {
      throw new UserError(
        `The previous deployment's rows came from a chain that network "${previous.network}" no longer serves.`,
        "Deploy the version that you want with --reindex.",
      );
    }
    await retire(pending);
    await update(previous, { ...RUNNING_AFRESH, role: "pending" });
  });
}

export async function removeIndexer(registry: Registry, name: IndexerName): Promise<void> {
  await changeIndexer(registry, name, async ({ transaction, live, pending, previous, retire }) => {
    for (const row of [live, pending, previous]) await retire(row);
    await pointViews(transaction, name, undefined);
  });
}

/** One whose tables someone is still reading is left for the next time. */
export async function dropRetiredDeployments(sql: Sql): Promise<void> {
  const retired = await sql<{ id: number }[]>`
    select id from forc_index.deployments where retired_at < now() - ${RETIRED_GRACE_SECONDS} * interval '1 second'`;
  for (const { id } of retired) {
    await sql
      .begin(async (transaction) => {
        await transaction.unsafe(
          `set local lock_timeout = '1s'; drop schema if exists ${deploymentSchema(id)} cascade`,
        );
        await transaction`delete from forc_index.deployments where id = ${id}`;
      })
      .catch((error: { code?: string }) => {
        const lockNotAvailable = "55P03";
        if (error.code !== lockNotAvailable) throw error;
      });
  }
}
