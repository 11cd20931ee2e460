import type { ContractSelection } from "@forc-index/archive";
import type { Registry } from "@forc-index/postgres";
import { hexToBytes } from "@forc-index/postgres";
import { indexedFields, LAYOUT_VERSION, type Model } from "@forc-index/schema";
import { type IndexerName, pointViews, tablesScript } from "@forc-index/tables";
import { sql } from "drizzle-orm";
import { changeIndexer, type IndexerChange, RUNNING_AFRESH } from "./indexer-change.ts";
import { deploymentContracts, deployments } from "./registry-tables.ts";

/** Heights are 32-bit signed integers here, and the cursor stands one past the last. */
export const MAX_HEIGHT = 2 ** 31 - 2;

export interface DeployRequest extends IndexerName {
  /** Canonical JSON. */
  readonly bundle: string;
  /** Of all in the bundle that affects rows. */
  readonly digest: string;
  readonly network: string;
  readonly model: Model;
  readonly contracts: ContractSelection;
  readonly startBlock: number;
  readonly endBlock: number | undefined;
  readonly reindex: boolean;
}

export interface DeployResult {
  readonly id: number;
  readonly outcome: "created" | "unchanged" | "indexes-changed" | "restored";
}

async function createDeployment({ transaction, live }: IndexerChange, request: DeployRequest): Promise<number> {
  const { namespace, identifier, bundle, digest, network, model, contracts, startBlock, endBlock } = request;
  const [{ id }] = (await transaction
    .insert(deployments)
    .values({
      namespace,
      identifier,
      bundle,
      digest,
      network,
      startBlock,
      role: live ? "pending" : "live",
      layoutVersion: LAYOUT_VERSION,
      endBlock: endBlock === undefined ? null : Math.min(endBlock, MAX_HEIGHT),
      nextBlock: startBlock,
      // What handlers need is known only once they have run.
      readsEveryBlock: contracts === "*" || "handlers" in JSON.parse(bundle),
    })
    .returning({ id: deployments.id })) as [{ id: number }];
  if (contracts !== "*" && contracts.length > 0) {
    await transaction
      .insert(deploymentContracts)
      .values(contracts.map((hex) => ({ deployment: id, contractId: hexToBytes(hex) })));
  }
  await transaction.execute(sql.raw(tablesScript(id, model)));
  if (!live) await pointViews(transaction, request, { id, model });
  return id;
}

function indexesOf(bundle: string): string {
  const { indexes, entities = "" } = JSON.parse(bundle) as { indexes: unknown; entities?: string };
  return JSON.stringify([indexes, indexedFields(entities)]);
}

/** Makes a bundle the one that an indexer serves, at once if it is the first and else when it has caught up. */
export async function deploy(registry: Registry, request: DeployRequest): Promise<DeployResult> {
  return await changeIndexer(registry, request, async (indexer) => {
    const { live, pending, previous } = indexer;
    const candidates = request.reindex ? [] : [pending, live, previous];
    const same = candidates.find((row) => row?.digest === request.digest && row.network === request.network);
    if (same !== pending) await indexer.retire(pending);
    if (!same) return { id: await createDeployment(indexer, request), outcome: "created" };

    const indexesChanged = indexesOf(same.bundle) !== indexesOf(request.bundle);
    await indexer.update(same, {
      ...RUNNING_AFRESH,
      role: same === live ? "live" : "pending",
      bundle: request.bundle,
      revision: same.revision + (indexesChanged ? 1 : 0),
    });
    return { id: same.id, outcome: same === previous ? "restored" : indexesChanged ? "indexes-changed" : "unchanged" };
  });
}
