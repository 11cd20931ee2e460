import type { ContractSelection } from "@forc-index/archive";
import { describeError } from "@forc-index/errors";
import type { Registry } from "@forc-index/postgres";
import { hexToBytes } from "@forc-index/postgres";
import { indexedFields, LAYOUT_VERSION, MAX_HEIGHT, type Model } from "@forc-index/schema";
import { countTables, findViewsInTheWay, type IndexerName, pointViews, tableDefinitions } from "@forc-index/tables";
import { sql } from "drizzle-orm";
import { hasCitusWorkers } from "../citus/workers.ts";
import { deploymentUsage } from "../usage/usage-tables.ts";
import { changeIndexer, type IndexerChange, RUNNING_AFRESH } from "./indexer-change.ts";
import { deploymentContracts, deployments } from "./registry-tables.ts";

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
  readonly isPrivate?: boolean;
  readonly isLarge?: boolean;
  readonly hasHandlers?: boolean;
  /** Set while the namespace is over its storage quota: what to throw unless the bundle may get it back under. */
  readonly overStorageQuota?: Error;
}

export interface DeployResult {
  readonly id: number;
  readonly outcome: "created" | "unchanged" | "indexes-changed" | "restored";
  readonly warnings: readonly string[];
}

/** For the views of an indexer that has just been removed, which someone may still be reading. */
const VIEW_WAIT_MS = 800;

const FREES_STORAGE =
  "The namespace is over its storage quota. This deployment is indexed for as long as it is smaller than those that it " +
  "replaces. They are then deleted, so there will be none to roll back to.";

const NOW_PRIVATE =
  "It is now private: queries need a token, such as `forc index token create NAME --scope query` makes.";
const NOW_PUBLIC = "It is no longer private: anyone can query it.";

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
      isPrivate: request.isPrivate,
      isLarge: request.isLarge,
      placement: (await hasCitusWorkers(transaction)) ? "wanted" : null,
      tableCount: countTables(model),
      endBlock: endBlock === undefined ? null : Math.min(endBlock, MAX_HEIGHT),
      nextBlock: startBlock,
      freesStorage: request.overStorageQuota !== undefined,
      // What handlers need is known only once they have run.
      readsEveryBlock: contracts === "*" || "handlers" in JSON.parse(bundle),
    })
    .returning({ id: deployments.id })) as [{ id: number }];
  if (contracts !== "*" && contracts.length > 0) {
    await transaction
      .insert(deploymentContracts)
      .values(contracts.map((hex) => ({ deployment: id, contractId: hexToBytes(hex) })));
  }
  await transaction.insert(deploymentUsage).values({ deployment: id });
  // Citus refuses several statements in one string.
  await Promise.all(tableDefinitions(id, model).map((statement) => transaction.execute(sql.raw(statement))));
  if (!live)
    await pointViews(transaction, request, { deploymentId: id, model, waitMs: VIEW_WAIT_MS, afterRemoval: true });
  return id;
}

function indexesOf(bundle: string): string[] {
  const { indexes = [], entities = "" } = JSON.parse(bundle) as { indexes?: string[]; entities?: string };
  return [...indexes, ...indexedFields(entities)];
}

async function placeBundle(indexer: IndexerChange, request: DeployRequest): Promise<Omit<DeployResult, "warnings">> {
  const { live, pending, previous } = indexer;
  const { overStorageQuota } = request;
  const candidates = request.reindex ? [] : [pending, live, previous];
  const same = candidates.find((row) => row?.digest === request.digest && row.network === request.network);
  if (same !== pending) await indexer.retire(pending);
  if (!same) {
    if (overStorageQuota && !live) throw overStorageQuota;
    return { id: await createDeployment(indexer, request), outcome: "created" };
  }

  const [before, after] = [indexesOf(same.bundle), indexesOf(request.bundle)];
  const addsIndexes = after.some((index) => !before.includes(index));
  const indexesChanged = addsIndexes || before.some((index) => !after.includes(index));
  if (overStorageQuota && same === live && (addsIndexes || !(indexesChanged || pending))) throw overStorageQuota;
  await indexer.update(same, {
    ...RUNNING_AFRESH,
    // Whether it may run is decided once its size is known.
    ...(overStorageQuota && {
      state: "held",
      problem: same.state === "held" ? same.problem : overStorageQuota.message,
    }),
    role: same === live ? "live" : "pending",
    freesStorage: overStorageQuota !== undefined && same !== live,
    bundle: request.bundle,
    revision: same.revision + (indexesChanged ? 1 : 0),
  });
  return { id: same.id, outcome: same === previous ? "restored" : indexesChanged ? "indexes-changed" : "unchanged" };
}

/** Makes a bundle the one that an indexer serves, at once if it is the first and else when it has caught up. */
export async function deploy(registry: Registry, request: DeployRequest): Promise<DeployResult> {
  return await changeIndexer(registry, request, async (indexer) => {
    const { id, outcome } = await placeBundle(indexer, request);
    const { live, pending, previous } = indexer;
    const { isPrivate = false } = request;
    for (const row of [live, pending, previous])
      if (row?.isPrivate === !isPrivate) await indexer.update(row, { isPrivate });
    const privacy = live?.isPrivate === !isPrivate ? [isPrivate ? NOW_PRIVATE : NOW_PUBLIC] : [];
    if (!live || live.id === id) return { id, outcome, warnings: privacy };
    // Better said now than after the backfill.
    const inTheWay = await findViewsInTheWay(indexer.transaction, request, { deploymentId: id, model: request.model });
    const warnings = [
      ...privacy,
      ...(inTheWay ? [describeError(inTheWay)] : []),
      ...(request.overStorageQuota ? [FREES_STORAGE] : []),
    ];
    return { id, outcome, warnings };
  });
}
