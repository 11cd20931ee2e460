/**
 * The life cycle of a deployment: what is to be done next, given what the registry says of it. Nothing here does I/O,
 * and nothing elsewhere decides when to index, build, switch, drop or prune.
 */

export interface DeploymentFacts {
  readonly role: "live" | "pending" | "previous" | "retired";
  readonly state: "running" | "stopped" | "held" | "failed";
  /** "unknown" until the follower has checked the node, and "replaced" once the node serves another chain. */
  readonly chainState: "unknown" | "current" | "replaced";
  /** The cursor: every block below it is indexed. */
  readonly nextBlock: number;
  readonly endBlock: number | null;
  /** The node's height when it was last deployed or resumed. Null until the follower has looked. */
  readonly targetHeight: number | null;
  /** The last block that it can index from the archive, or null if that is none. */
  readonly archivedTo: number | null;
  /** Whether it moves with its chain's shared cursor, until one of its contracts does something. */
  readonly idle: boolean;
  /** Whether it is waiting to try again after an error. */
  readonly postponed: boolean;
  /** "changed" after a deploy of other indexes, and "outdated" if an earlier release built them. */
  readonly indexes: "none" | "changed" | "outdated" | "current";
  /** Whether its schema is to go to a Citus worker, or is on one. */
  readonly placement: "wanted" | "placed" | null;
  /** An index without which its handlers would have to scan a large table. */
  readonly searchIndex: { readonly table: string; readonly column: string } | null;
  /** Since its cursor's pause ran out: negative during one, and null if the last one was ended in time. */
  readonly secondsSincePause: number | null;
  /** Since a slice last took it to the end of the archive. */
  readonly secondsSinceTip: number | null;
  readonly secondsSinceRetired: number | null;
  /** Since it was last seen running. */
  readonly secondsSinceRunning: number;
  /** For a pending one, the live one whose rows it must not be behind. Null if that has none on this chain. */
  readonly live: Pick<DeploymentFacts, "nextBlock" | "secondsSincePause"> | null;
}

export type IndexingQueue = "tip" | "backfill";

export type Job =
  "place" | "build indexes" | "update indexes" | "build search index" | "pause live" | "switch" | "drop";

/** The two go on side by side. */
export interface NextStep {
  /** Where its next slices are to be made, if any are due. */
  readonly index: IndexingQueue | null;
  readonly job: Job | null;
}

/** A deployment further behind than this is a backfill. */
export const TIP_BLOCKS = 100;
/** A pending deployment that reached the end of the archive this recently is keeping up with the chain. */
const KEEPING_UP_SECONDS = 10;
/** A pause ends by itself after this long, whatever becomes of the worker that began it. */
export const PAUSE_SECONDS = 5;
/** After a pause that was not long enough, the live deployment runs for this long before the next. */
const BETWEEN_PAUSES_SECONDS = 15;
/** How long a retired deployment's tables outlast it, for processes that have yet to hear of the change. */
const RETIRED_GRACE_SECONDS = 5;
/** A rollback or a resume within this time costs no second fetch. */
export const KEEP_BLOCKS_SECONDS = 24 * 3600;

const isServing = ({ role }: DeploymentFacts): boolean => role === "live" || role === "pending";
const hasEnded = ({ nextBlock, endBlock }: DeploymentFacts): boolean => endBlock !== null && nextBlock > endBlock;
const isPaused = ({ secondsSincePause }: Pick<DeploymentFacts, "secondsSincePause">): boolean =>
  secondsSincePause !== null && secondsSincePause < 0;

/** The target stands still, so a backfill ends however fast the chain grows. */
function isBackfilled(facts: DeploymentFacts): boolean {
  return hasEnded(facts) || (facts.targetHeight !== null && facts.nextBlock > facts.targetHeight);
}

function nextQueue(facts: DeploymentFacts): IndexingQueue | null {
  const { state, archivedTo, nextBlock, indexes, live } = facts;
  if (state !== "running" || archivedTo === null) return null;
  if (facts.idle || facts.postponed || facts.searchIndex || isPaused(facts)) return null;
  const isUrgent = archivedTo - nextBlock < TIP_BLOCKS || (live !== null && isPaused(live));
  return indexes !== "none" && isUrgent ? "tip" : "backfill";
}

/** Rows never go back in time. On a busy chain the live deployment is always a little ahead, unless it waits. */
function nextTakeoverJob(facts: DeploymentFacts): Job | null {
  const { live, nextBlock, secondsSinceTip } = facts;
  if (live === null || hasEnded(facts) || nextBlock >= live.nextBlock) return "switch";
  const keepsUp = secondsSinceTip !== null && secondsSinceTip < KEEPING_UP_SECONDS;
  const mayPause = live.secondsSincePause === null || live.secondsSincePause >= BETWEEN_PAUSES_SECONDS;
  return keepsUp && mayPause ? "pause live" : null;
}

function nextJob(facts: DeploymentFacts): Job | null {
  const { role, state, indexes } = facts;
  // Taking indexes away is one way to get back under a storage quota.
  if (state !== "running") return state === "held" && indexes === "changed" ? "update indexes" : null;
  if (facts.searchIndex) return "build search index";
  if (indexes === "none") return isBackfilled(facts) ? "build indexes" : null;
  if (indexes === "changed") return "update indexes";
  if (role === "pending") return isBackfilled(facts) ? nextTakeoverJob(facts) : null;
  return indexes === "outdated" ? "update indexes" : null;
}

export function nextStep(facts: DeploymentFacts): NextStep {
  if (facts.role === "retired") {
    return { index: null, job: (facts.secondsSinceRetired ?? 0) >= RETIRED_GRACE_SECONDS ? "drop" : null };
  }
  if (isServing(facts) && facts.placement === "wanted") return { index: null, job: "place" };
  if (!isServing(facts) || facts.chainState !== "current") return { index: null, job: null };
  return { index: nextQueue(facts), job: nextJob(facts) };
}

/** The block from which pruning must spare the archive for this deployment, or null if it needs none. */
export function firstBlockToKeep(facts: DeploymentFacts): number | null {
  if (facts.role === "retired" || hasEnded(facts)) return null;
  const isRunning = isServing(facts) && facts.state === "running";
  return isRunning || facts.secondsSinceRunning < KEEP_BLOCKS_SECONDS ? facts.nextBlock : null;
}
