import { networks } from "@forc-index/archive";
import { UserError } from "@forc-index/errors";
import type { Registry, RegistryTransaction } from "@forc-index/postgres";
import type { IndexerName } from "@forc-index/tables";
import { eq } from "drizzle-orm";
import { changeIndexer, type DeploymentRow, RUNNING_AFRESH } from "./indexer-change.ts";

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
    await update(previous, { ...RUNNING_AFRESH, role: "pending", freesStorage: false });
  });
}

/** It is no longer served. A job then drops its tables, and its views with them. */
export async function removeIndexer(registry: Registry, name: IndexerName): Promise<void> {
  await changeIndexer(registry, name, async ({ live, pending, previous, retire }) => {
    for (const row of [live, pending, previous]) await retire(row);
  });
}
