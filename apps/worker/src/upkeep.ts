import { compactArchive } from "@forc-index/archive";
import type { Sql } from "@forc-index/postgres";
import {
  countHandlerTime,
  type DefaultQuotas,
  dropRetiredDeployments,
  enforceQuotas,
  listCurrentChains,
  measureStorage,
  pruneArchive,
} from "@forc-index/registry";
import { repeat } from "./repeat.ts";
import { createWaker } from "./waker.ts";

export interface UpkeepOptions {
  readonly sql: Sql;
  readonly quotas: DefaultQuotas;
  /** How many blocks behind the head the archive keeps. Without it, all. */
  readonly archiveBlocks: number | undefined;
  /** Sends a probe through the queue. */
  readonly pulse: () => Promise<void>;
  /** Gives a chain's deployments their turns. Its follower does so too, at each change. */
  readonly schedule: (chain: number) => void;
  readonly onError: (error: unknown) => void;
}

interface Chore {
  readonly everyMs: number;
  /** One after another. */
  readonly steps: readonly (() => Promise<void>)[];
}

export async function keepUp(options: UpkeepOptions, signal: AbortSignal): Promise<void> {
  const { sql, quotas, archiveBlocks, pulse, schedule, onError } = options;
  const chores: readonly Chore[] = [
    { everyMs: 500, steps: [async () => (await listCurrentChains(sql)).forEach(schedule)] },
    { everyMs: 5000, steps: [pulse] },
    {
      everyMs: 2000,
      // A deployment's handler time is counted before the deployment is dropped.
      steps: [
        () => measureStorage(sql),
        () => countHandlerTime(sql),
        () => enforceQuotas(sql, quotas),
        () => dropRetiredDeployments(sql),
      ],
    },
    // Never at once: compaction must not read blocks that are being pruned.
    { everyMs: 60_000, steps: [() => pruneArchive(sql, archiveBlocks, signal), () => compactArchive(sql)] },
  ];
  await Promise.all(
    chores.map(({ everyMs, steps }) => {
      const alarm = createWaker(signal);
      return repeat(signal, onError, async () => {
        for (const step of steps) if (!signal.aborted) await step().catch(onError);
        await alarm.sleep(everyMs);
      });
    }),
  );
}
