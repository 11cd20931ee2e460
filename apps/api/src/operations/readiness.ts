import { FOLLOWER_SILENCE_SECONDS, type KnownNetwork, type Lane } from "@forc-index/registry";

/** How long a lane may let no job through. A backfill's worker may be busy building indexes for a good while. */
const LANE_SILENCE_SECONDS: Readonly<Record<Lane, number>> = { tip: 30, backfill: 900 };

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

/** Nothing here depends on one tenant's deployment. Anyone can read it, so it does not quote a node's errors. */
export function checkProgress(networks: readonly KnownNetwork[], pulses: ReadonlyMap<Lane, number>): Check[] {
  const followers = networks.map((network) =>
    toCheck(`network ${network.name}`, silenceOf(network) ?? (network.problem && "Its blocks cannot be read.")),
  );
  const lanes = Object.entries(LANE_SILENCE_SECONDS).map(([lane, limit]) => {
    const seconds = pulses.get(lane as Lane);
    if (seconds === undefined) return toCheck(`queue ${lane}`, "No worker has run a job yet.");
    return toCheck(`queue ${lane}`, seconds > limit ? `No job has run for ${Math.round(seconds)} s.` : null);
  });
  return [...followers, ...lanes];
}
