import { setTimeout as sleep } from "node:timers/promises";
import type { Queryable, Sql } from "@forc-index/postgres";
import { shardCursorName } from "@forc-index/tables";

// Citus commits a slice on the coordinator first, and on the worker a moment later, or after a crash much later. Nor
// has it a snapshot across servers. So each schema on a worker holds a copy of its deployment's `next_block`, which
// says what the rows beside it are as of. docs/internals/citus.md has the argument.

/** A worker has yet to finish a commit. Its code is that of a server that is starting. */
export class ShardBehindError extends Error {
  readonly code = "57P03";

  constructor() {
    super("A Citus worker has yet to finish a commit.");
  }
}

const PATIENCE_MS = 3000;
const LONGEST_PAUSE_MS = 100;

/** Within the transaction that moves the deployments' own cursors. */
export async function writeShardCursors(
  transaction: Queryable,
  cursors: readonly { readonly id: number; readonly nextBlock: number }[],
): Promise<void> {
  if (cursors.length === 0) return;
  // Only this form of setting reaches the workers.
  await transaction`set local lock_timeout = 250`;
  await Promise.all(
    cursors.map(({ id, nextBlock }) =>
      transaction.unsafe(`update ${shardCursorName(id)} set next_block = $1`, [nextBlock], { prepare: true }),
    ),
  );
}

/** By how many blocks each one's worker is ahead of the coordinator, which is asked first. */
async function compareCursors(sql: Queryable, deploymentIds: readonly number[]): Promise<number[]> {
  const placed = await sql<{ id: number; next_block: number }[]>`
    select id, next_block from forc_index.deployments where id = any(${deploymentIds}::int[]) and placement = 'placed'`;
  return await Promise.all(
    placed.map(async ({ id, next_block }) => {
      const [shard] = await sql.unsafe(`select next_block from ${shardCursorName(id)}`, [], { prepare: true });
      return shard?.next_block - next_block;
    }),
  );
}

async function retry<Result>(attempt: () => Promise<{ readonly result: Result } | undefined>): Promise<Result> {
  const deadline = performance.now() + PATIENCE_MS;
  for (let pause = 1; performance.now() < deadline; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const outcome = await attempt();
    if (outcome) return outcome.result;
    await sleep(pause);
  }
  throw new ShardBehindError();
}

/** Waits until every row that the coordinator has committed for a deployment can be read. */
export function awaitShard(sql: Queryable, deploymentId: number): Promise<void> {
  return retry(async () =>
    (await compareCursors(sql, [deploymentId])).every((lead) => lead >= 0) ? { result: undefined } : undefined,
  );
}

/** Runs `read` once, in a transaction whose snapshots of the coordinator and of these deployments' workers agree. */
export function readInStep<Result>(
  sql: Sql,
  deploymentIds: readonly number[],
  read: (transaction: Queryable) => Promise<Result>,
): Promise<Result> {
  const agrees = async (transaction: Queryable): Promise<boolean> =>
    deploymentIds.length === 0 || (await compareCursors(transaction, deploymentIds)).every((lead) => lead === 0);
  return retry(() =>
    sql.begin("isolation level repeatable read read only", async (transaction) => {
      if (deploymentIds.length > 0) await transaction`set local jit = off`;
      if (!(await agrees(transaction))) return undefined;
      const result = await read(transaction);
      // A schema that was moved meanwhile has been read in two snapshots.
      if (!(await agrees(transaction))) throw new ShardBehindError();
      return { result };
    }),
  );
}

/** Finishes the commits that a crash has left half done. Citus does so too, by default once a minute. */
export async function recoverCommits(sql: Queryable): Promise<void> {
  const [found] = await sql`
    select has_function_privilege(to_regproc('pg_catalog.recover_prepared_transactions'), 'execute') as may`;
  if (found?.may) await sql`select recover_prepared_transactions()`;
}
