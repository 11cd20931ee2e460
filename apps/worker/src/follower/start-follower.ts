import { setMaxListeners } from "node:events";
import { openDatabase, runAsLeader } from "@forc-index/postgres";
import { createChangeListener, registerNetworks } from "@forc-index/registry";
import type { Logger } from "pino";
import { type FollowedNetwork, followNetwork } from "./follow-network.ts";

/** What a follower tells its process's worker, which may be in another thread. */
export interface FollowerNews {
  /** Gives a chain's deployments their turns. */
  schedule(chain: number): void;
  /** For the metrics. */
  countError(part: string): void;
}

export interface FollowerOptions {
  readonly databaseUrl: string;
  /** It may be empty: the process then indexes what others archive. */
  readonly networks: readonly FollowedNetwork[];
  readonly worker: FollowerNews;
  readonly logger: Logger;
}

export interface RunningFollower {
  stop(): Promise<void>;
}

/** Follows each network while this process is its leader. The database must have been migrated. */
export async function startFollower(options: FollowerOptions): Promise<RunningFollower> {
  const { databaseUrl: url, networks, worker, logger } = options;
  // One for each network's tip and one for its history, and one for the rest.
  const database = openDatabase(url, 2 * networks.length + 1);
  const { sql } = database;
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  await registerNetworks(sql, networks);
  const listener = await createChangeListener(sql);

  const elections = networks.map((network) =>
    runAsLeader({
      url,
      lock: `network ${network.name}`,
      signal: stopping.signal,
      work: (signal) => followNetwork({ sql, listener, network, logger, signal, schedule: worker.schedule }),
      onError(err: unknown): void {
        worker.countError("leadership");
        logger.warn({ err }, `could not join the election for network ${network.name}`);
      },
    }),
  );
  return {
    async stop(): Promise<void> {
      stopping.abort();
      await Promise.all(elections);
      await database.close();
    },
  };
}
