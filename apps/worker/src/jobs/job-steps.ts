import type { Engine } from "@forc-index/engine";
import { describeError, UserError } from "@forc-index/errors";
import { type Database, isLockTimeout, type Queryable, type Sql, tryWithLock } from "@forc-index/postgres";
import {
  appendLogLines,
  type DeploymentState,
  type DueJob,
  dropDeployment,
  endPause,
  failDeployment,
  findDueJobs,
  type Job,
  PAUSE_SECONDS,
  pauseCursor,
  placeDeployment,
  recordIndexesBuilt,
  recordSearchIndex,
  reportJobProblem,
  switchDeployment,
} from "@forc-index/registry";
import type { Model } from "@forc-index/schema";
import { buildIndexes, buildSearchIndex, updateIndexes, ViewsInTheWay } from "@forc-index/tables";

/**
 * A view's new readers wait behind the switch, so it waits little at first, and longer when short queries keep
 * overlapping. The longest is below Postgres's `deadlock_timeout`, so in a deadlock it is we who give way.
 */
const VIEW_WAITS_MS = [100, 200, 400, 800];

export interface JobStepOptions {
  /** The pools of the jobs, which indexing does not use. */
  readonly database: Database;
  /** For renewing a pause while a build has all that `database` can give. */
  readonly indexingSql: Sql;
  readonly loadIndexer: Engine["loadIndexer"];
  readonly onError: (error: unknown, deploymentId?: number) => void;
}

/** Gives false if the job is still to be done. `failures` is how many times in a row that has been so. */
export type RunJob = (due: DueJob, failures: number) => Promise<boolean>;

const log = (sql: Queryable, { id }: DeploymentState, message: string): Promise<void> =>
  appendLogLines(sql, id, [{ level: "info", blockHeight: null, message }]);

/** Each job is safe to run twice, to run in two workers at once, and to cut short at any point. */
export function createJobRunner({ database, indexingSql, loadIndexer, onError }: JobStepOptions): RunJob {
  const { sql, registry } = database;

  async function modelOf(deployment: DeploymentState): Promise<Model> {
    const indexer = await loadIndexer(deployment);
    if (!indexer) throw new Error(`Deployment ${deployment.id} is gone.`);
    return indexer.model;
  }

  /** One worker at a time, and only if no other has just done it. */
  async function alone(
    { job, deployment }: DueJob,
    work: (connection: Queryable, model: Model) => Promise<void>,
  ): Promise<boolean> {
    const model = await modelOf(deployment);
    const lock = `forc-index ${job === "build search index" ? "search index" : "indexes"} ${deployment.id}`;
    return await tryWithLock(sql, lock, async (connection) => {
      const [now] = await findDueJobs(connection, deployment.id);
      if (now?.job === job && now.deployment.revision === deployment.revision) await work(connection, model);
    });
  }

  /** Its slices would only wait for the build's locks, and take other deployments' places meanwhile. */
  async function whilePaused(connection: Queryable, id: number, work: () => Promise<void>): Promise<void> {
    await pauseCursor(connection, id);
    let renewed = Promise.resolve();
    const renewal = setInterval(
      () => {
        renewed = renewed.then(() => pauseCursor(indexingSql, id)).catch(() => {});
      },
      (PAUSE_SECONDS * 1000) / 3,
    ).unref();
    try {
      await work();
    } finally {
      clearInterval(renewal);
      await renewed;
      await endPause(connection, id);
    }
  }

  const steps: Record<Job, RunJob> = {
    // One at a time for the whole service, so that each choice of a worker knows of those before.
    place: ({ deployment: { id } }) =>
      tryWithLock(sql, "forc-index placement", async () => {
        if ((await findDueJobs(sql, id))[0]?.job === "place") await placeDeployment(sql, id);
      }),

    "build indexes": (due) =>
      alone(due, (connection, model) =>
        whilePaused(connection, due.deployment.id, async () => {
          await buildIndexes(sql, connection, due.deployment.id, model);
          await log(connection, due.deployment, "Caught up, and built the indexes.");
          await recordIndexesBuilt(connection, due.deployment.id, due.deployment.revision);
        }),
      ),

    "update indexes": (due, failures) =>
      alone(due, async (connection, model) => {
        const { deployment } = due;
        if (failures === 0) {
          await log(
            connection,
            deployment,
            "Updating the indexes, which waits for older transactions, such as a dump.",
          );
        }
        await updateIndexes(connection, deployment.id, model);
        await log(connection, deployment, "Updated the indexes.");
        await recordIndexesBuilt(connection, deployment.id, deployment.revision);
      }),

    "build search index": (due) =>
      alone(due, async (connection, model) => {
        const { id, searchIndex } = due.deployment;
        try {
          if (searchIndex) await buildSearchIndex(connection, id, model, searchIndex);
        } finally {
          // If it is still missing, the handlers will ask again or do without.
          await recordSearchIndex(connection, id, null);
        }
      }),

    async "pause live"({ deployment: { live } }): Promise<boolean> {
      if (live) await pauseCursor(sql, live.id);
      return true;
    },

    async switch({ deployment }, failures): Promise<boolean> {
      const viewWaitMs = VIEW_WAITS_MS[failures % VIEW_WAITS_MS.length] as number;
      try {
        await switchDeployment(registry, { ...deployment, model: await modelOf(deployment), viewWaitMs });
        return true;
      } catch (error) {
        const { live } = deployment;
        if (live && (live.secondsSincePause ?? 0) < 0) await endPause(sql, live.id);
        throw error;
      }
    },

    async drop({ deployment }): Promise<boolean> {
      await dropDeployment(sql, deployment);
      return true;
    },
  };

  async function report({ job, deployment }: DueJob, error: unknown): Promise<void> {
    const cause = describeError(error);
    if (error instanceof ViewsInTheWay) return await reportJobProblem(sql, deployment.id, cause);
    if (error instanceof UserError && deployment.state === "running") {
      const line = { level: "error", blockHeight: deployment.nextBlock, message: cause } as const;
      return await failDeployment(sql, deployment.id, { cause, lines: [line] });
    }
    if (isLockTimeout(error)) {
      // The others hold up nothing that a user is waiting for, or succeed in a moment.
      if (job !== "build indexes") return;
      return await reportJobProblem(
        sql,
        deployment.id,
        "Its indexes are waiting for someone's lock on one of its tables.",
      );
    }
    onError(error, deployment.id);
    if (job !== "drop")
      await reportJobProblem(sql, deployment.id, `The job "${job}" will be tried again after an error: ${cause}`);
  }

  return async (due, failures) => {
    try {
      return await steps[due.job](due, failures);
    } catch (error) {
      await report(due, error).catch(onError);
      return false;
    }
  };
}
