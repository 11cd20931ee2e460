import { FOLLOWER_SILENCE_SECONDS, type IndexingQueue, type KnownNetwork } from "@forc-index/registry";

/** How long a queue may let no job through. Many namespaces' backfills may be ahead of a heartbeat. */
const QUEUE_SILENCE_SECONDS: Readonly<Record<IndexingQueue, number>> = { tip: 30, backfill: 900 };

export interface Check {
  readonly name: string;
  readonly ok: boolean;
  readonly problem?: string;
}

export function toCheck(name: string, problem: string | null): Check {
  return problem === null ? { name, ok: true } : { name, ok: false, problem };
}

function silenceOf({ secondsSinceSeen }: KnownNetwork): string | null {
  return secondsSinceSeen > FOLLOWER_SILENCE_SECONDS ? "No worker is following it." : null;
}

export function networkProblem(network: KnownNetwork): string | null {
  return silenceOf(network) ?? network.problem;
}

export function queueProblem(queue: IndexingQueue, heartbeats: ReadonlyMap<IndexingQueue, number>): string | null {
  const seconds = heartbeats.get(queue);
  if (seconds === undefined) return "No worker has run a job yet.";
  return seconds > QUEUE_SILENCE_SECONDS[queue] ? `No job has run for ${Math.round(seconds)} s.` : null;
}

/** Nothing here depends on one tenant's deployment. Anyone can read it, so it does not quote a node's errors. */
export function checkProgress(
  networks: readonly KnownNetwork[],
  heartbeats: ReadonlyMap<IndexingQueue, number>,
): Check[] {
  const followers = networks.map((network) =>
    toCheck(`network ${network.name}`, silenceOf(network) ?? (network.problem && "Its blocks cannot be read.")),
  );
  const queues = (["tip", "backfill"] as const).map((queue) =>
    toCheck(`queue ${queue}`, queueProblem(queue, heartbeats)),
  );
  return [...followers, ...queues];
}
