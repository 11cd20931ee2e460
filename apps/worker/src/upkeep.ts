import { compactArchive } from "@forc-index/archive";
import type { Sql } from "@forc-index/postgres";
import {
  countHandlerTime,
  type DefaultQuotas,
  enforceQuotas,
  listCurrentChains,
  measureStorage,
  pruneArchive,
  pruneUsage,
  recoverCommits,
} from "@forc-index/registry";
import { repeat } from "./repeat.ts";
import { createWaker } from "./waker.ts";

export interface UpkeepOptions {
  readonly sql: Sql;
  /** For the work that takes long, so that it holds no connection of indexing. */
  readonly jobSql: Sql;
  readonly quotas: DefaultQuotas;
  /** How many blocks behind the head the archive keeps. Without it, all. */
  readonly archiveBlocks: number | undefined;
  /** Sends a heartbeat through each queue. */
  readonly heartbeat: () => Promise<void>;
  /** Gives a chain's deployments their turns. Its follower does so too, at each change. */
  readonly schedule: (chain: number) => void;
  readonly onError: (error: unknown) => void;
}

interface Task {
  readonly everyMs: number;
  /** One after another. */
  readonly steps: readonly (() => Promise<void>)[];
}

export async function keepUp(options: UpkeepOptions, signal: AbortSignal): Promise<void> {
  const { sql, jobSql, quotas, archiveBlocks, heartbeat, schedule, onError } = options;
  const tasks: readonly Task[] = [
    { everyMs: 500, steps: [async () => (await listCurrentChains(sql)).forEach(schedule)] },
    { everyMs: 2000, steps: [() => recoverCommits(sql)] },
    { everyMs: 5000, steps: [heartbeat] },
    {
      everyMs: 2000,
      steps: [() => measureStorage(sql), () => countHandlerTime(sql), () => enforceQuotas(sql, quotas)],
    },
    { everyMs: 3_600_000, steps: [() => pruneUsage(sql)] },
    // Never at once, or compaction would merge blocks that are being pruned.
    { everyMs: 60_000, steps: [() => pruneArchive(jobSql, archiveBlocks, signal), () => compactArchive(jobSql)] },
  ];
  await Promise.all(
    tasks.map(({ everyMs, steps }) => {
      const waker = createWaker(signal);
      return repeat(signal, onError, async () => {
        for (const step of steps) if (!signal.aborted) await step().catch(onError);
        await waker.sleep(everyMs);
      });
    }),
  );
}
