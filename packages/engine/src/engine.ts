import { ArchiveGapError } from "@forc-index/archive";
import type { NodeAccess } from "@forc-index/chain";
import { describeError, UserError } from "@forc-index/errors";
import { HandlerFailure, RandomEvictionCache } from "@forc-index/handlers";
import { isLockTimeout, type Sql } from "@forc-index/postgres";
import { parseBundle, planIndexer } from "@forc-index/project";
import {
  awaitShard,
  type DeploymentState,
  type DueDeployment,
  demandContracts,
  failDeployment,
  loadBundle,
  postponeDeployment,
  recordSearchIndex,
} from "@forc-index/registry";
import { SearchIndexNeeded } from "@forc-index/tables";
import { createHandlerRunner, type HandlerSettings } from "./handler-slices/handler-runner.ts";
import { compileIndexer, type Indexer } from "./indexer.ts";
import { type SharedTurn, takeSharedTurn } from "./shared-turn.ts";
import { prepareRows, runSlices } from "./slices.ts";

const SLICE_BYTES = 1 << 20;
const CACHED_INDEXERS = 4000;

export interface EngineOptions {
  readonly sql: Sql;
  readonly commitPools?: SharedTurn["commitPools"];
  readonly sliceBytes?: number;
  /** By network's name, for contract reads and for `transactions = true`. */
  readonly nodes?: ReadonlyMap<string, NodeAccess>;
  readonly handlers?: HandlerSettings;
  /** Hears of each error that is not the deployment's own fault. The deployment tries again later. */
  readonly onError: (error: unknown, deploymentId?: number) => void;
}

export interface Engine {
  /** Indexes one deployment, starting nothing new once it has no time. Any number may run at once. */
  takeTurn(due: DueDeployment, hasTime: () => boolean): Promise<void>;
  /** Writes the small slices among these together, and hands over the rest. */
  takeSharedTurn(due: readonly DueDeployment[], handOver: SharedTurn["handOver"]): Promise<void>;
  /** Undefined once the deployment is gone. @throws UserError if its bundle cannot be read. */
  loadIndexer(deployment: DeploymentState): Promise<Indexer | undefined>;
  /** Ends the sandbox's threads. */
  close(): Promise<void>;
}

export function createEngine({
  sql,
  commitPools = [sql],
  sliceBytes = SLICE_BYTES,
  nodes,
  handlers = {},
  onError,
}: EngineOptions): Engine {
  const indexers = new RandomEvictionCache<string, Indexer>(CACHED_INDEXERS, () => {});
  const runner = createHandlerRunner(handlers);

  async function loadIndexer({ id, revision }: DeploymentState): Promise<Indexer | undefined> {
    const key = `${id}.${revision}`;
    if (!indexers.peek(key)) {
      const bundle = await loadBundle(sql, id);
      if (bundle) indexers.put(key, compileIndexer(planIndexer(parseBundle(bundle.json), bundle.layout)));
    }
    return indexers.peek(key);
  }

  async function index(due: DueDeployment, hasTime: () => boolean): Promise<void> {
    const { id: deploymentId, chain, nextBlock, archivedTo } = due;
    const indexer = await loadIndexer(due);
    if (!indexer) return;
    if (due.placement && indexer.plan.handlers) await awaitShard(sql, deploymentId);
    const run = {
      sql,
      deploymentId,
      chain,
      indexer,
      node: nodes?.get(due.network),
      range: { from: nextBlock, to: archivedTo },
      sliceBytes,
      hasTime,
    };
    await (indexer.plan.handlers ? runner.run(due, run) : runSlices(run, prepareRows(run)));
  }

  return {
    async takeTurn(due: DueDeployment, hasTime: () => boolean): Promise<void> {
      try {
        await index(due, hasTime);
      } catch (error) {
        const message = describeError(error);
        if (error instanceof UserError) {
          const failure = error instanceof HandlerFailure ? error : undefined;
          const line = { level: "error", blockHeight: failure?.height ?? due.nextBlock, message } as const;
          await failDeployment(sql, due.id, { ...failure, cause: message, lines: [...(failure?.lines ?? []), line] });
        } else if (error instanceof SearchIndexNeeded) {
          await recordSearchIndex(sql, due.id, error.index);
        } else if (error instanceof ArchiveGapError) {
          // A factory's new child, or blocks that were pruned just now. Its next turn comes when they are fetched.
          if (error.contracts !== "*") await demandContracts(sql, due.id, error.contracts);
        } else if (isLockTimeout(error)) {
          await postponeDeployment(sql, due.id, "Indexing is waiting for someone's lock on one of its tables.");
        } else {
          onError(error, due.id);
          await postponeDeployment(sql, due.id, `Indexing will be tried again after an error: ${message}`);
        }
      }
    },
    takeSharedTurn: (due, handOver) => takeSharedTurn({ sql, commitPools, loadIndexer, handOver, onError }, due),
    loadIndexer,
    close: runner.close,
  };
}
