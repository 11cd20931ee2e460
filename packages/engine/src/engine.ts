import { describeError, UserError } from "@forc-index/errors";
import { HandlerFailure } from "@forc-index/handlers";
import type { Database } from "@forc-index/postgres";
import { parseBundle, planIndexer } from "@forc-index/project";
import {
  appendLogLines,
  type DueDeployment,
  failDeployment,
  loadBundle,
  postponeDeployment,
  promote,
  recordIndexesBuilt,
} from "@forc-index/registry";
import { buildIndexes } from "@forc-index/tables";
import { LRUCache } from "lru-cache";
import { createHandlerRunner, type HandlerSettings } from "./handler-slices/handler-runner.ts";
import { compileIndexer, type Indexer } from "./indexer.ts";
import { type SharedTurn, takeSharedTurn } from "./shared-turn.ts";
import { prepareRows, runSlices } from "./slices.ts";

const SLICE_BYTES = 1 << 20;
const CACHED_INDEXERS = 4000;

export interface EngineOptions {
  readonly database: Database;
  readonly sliceBytes?: number;
  readonly handlers?: HandlerSettings;
  /** Hears of each error that is not the deployment's own fault. The deployment tries again later. */
  readonly onError: (error: unknown, deploymentId?: number) => void;
}

export interface Engine {
  /** Does what is due for one deployment, starting nothing new after `deadline`. Any number may run at once. */
  takeTurn(due: DueDeployment, deadline: number): Promise<void>;
  /** Writes the small slices among these together, and hands over the rest. */
  takeSharedTurn(due: readonly DueDeployment[], handOver: SharedTurn["handOver"]): Promise<void>;
  /** Ends the sandbox's threads. */
  close(): Promise<void>;
}

export function createEngine({ database, sliceBytes = SLICE_BYTES, handlers = {}, onError }: EngineOptions): Engine {
  const { sql, registry } = database;
  const indexers = new LRUCache<string, Indexer>({ max: CACHED_INDEXERS });
  const runner = createHandlerRunner(handlers);

  async function loadIndexer({ id, revision }: DueDeployment): Promise<Indexer | undefined> {
    const key = `${id}.${revision}`;
    if (!indexers.has(key)) {
      const bundle = await loadBundle(sql, id);
      if (bundle) indexers.set(key, compileIndexer(planIndexer(parseBundle(bundle))));
    }
    return indexers.get(key);
  }

  /** Builds the indexes, and puts a pending deployment live. Returns false if either has to wait. */
  async function settle(due: DueDeployment, { model }: Indexer): Promise<boolean> {
    const { id, revision, builtRevision, role } = due;
    if (builtRevision !== revision) {
      if (!(await buildIndexes(sql, id, model, builtRevision !== null))) return false;
      await recordIndexesBuilt(sql, id, revision);
      await appendLogLines(sql, id, [
        { level: "info", blockHeight: null, message: "Caught up, and built the indexes." },
      ]);
    }
    if (role !== "pending") return true;
    if (!(await promote(registry, due, model))) return false;
    await appendLogLines(sql, id, [{ level: "info", blockHeight: null, message: "Took over as the live deployment." }]);
    return true;
  }

  async function work(due: DueDeployment, deadline: number): Promise<void> {
    const { id: deploymentId, chain, nextBlock, archivedTo } = due;
    const indexer = await loadIndexer(due);
    if (!indexer) return;
    if (archivedTo !== null) {
      const run = {
        sql,
        deploymentId,
        chain,
        indexer,
        range: { from: nextBlock, to: archivedTo },
        sliceBytes,
        deadline,
      };
      if (!(await (indexer.plan.handlers ? runner.run(due, run) : runSlices(run, prepareRows(run))))) return;
    }
    if (due.arrived && !(await settle(due, indexer)) && archivedTo === null)
      await postponeDeployment(sql, deploymentId, null);
  }

  return {
    async takeTurn(due: DueDeployment, deadline: number): Promise<void> {
      try {
        await work(due, deadline);
      } catch (error) {
        const message = describeError(error);
        if (error instanceof UserError) {
          const failure = error instanceof HandlerFailure ? error : undefined;
          const line = { level: "error", blockHeight: failure?.height ?? due.nextBlock, message } as const;
          await failDeployment(sql, due.id, { ...failure, cause: message, lines: [...(failure?.lines ?? []), line] });
        } else {
          onError(error, due.id);
          await postponeDeployment(sql, due.id, `Indexing will be tried again after an error: ${message}`);
        }
      }
    },
    takeSharedTurn: (due, handOver) => takeSharedTurn({ sql, loadIndexer, handOver, onError }, due),
    close: runner.close,
  };
}
