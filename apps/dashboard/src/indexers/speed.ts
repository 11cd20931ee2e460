import type { DeploymentReply } from "@forc-index/sdk/management";

export interface Progress {
  /** From 0 to 1. */
  readonly share: number;
  readonly blocksLeft: number;
  /** Unknown until the deployment has been watched for a moment. */
  readonly blocksPerSecond?: number;
  readonly secondsLeft?: number;
}

export interface Speedometer {
  record(deployment: DeploymentReply, now: number): void;
  progress(deployment: DeploymentReply): Progress;
}

interface Sample {
  readonly time: number;
  readonly height: number;
  readonly blocksLeft: number;
}

const WINDOW_MS = 20_000;
const SHORTEST_SPAN_MS = 500;

function measure({ startBlock, endBlock, indexedHeight, chainHeight }: DeploymentReply): Progress {
  const total = Math.max(0, Math.min(endBlock ?? chainHeight, chainHeight) - startBlock + 1);
  const done = Math.min(total, Math.max(0, indexedHeight - startBlock + 1));
  return { share: total === 0 ? 0 : done / total, blocksLeft: total - done };
}

export function createSpeedometer(): Speedometer {
  const samples = new Map<string, Sample[]>();
  return {
    record(deployment: DeploymentReply, now: number): void {
      const { id, indexedHeight: height } = deployment;
      const kept = samples.get(id)?.filter((sample) => now - sample.time <= WINDOW_MS && sample.height <= height) ?? [];
      samples.set(id, [...kept, { time: now, height, blocksLeft: measure(deployment).blocksLeft }]);
    },
    progress(deployment: DeploymentReply): Progress {
      // The service also knows of slower sources that are still to come.
      const progress = { ...measure(deployment), secondsLeft: deployment.secondsLeft ?? undefined };
      const all = samples.get(deployment.id) ?? [];
      const [first, last] = [all[0], all.at(-1)];
      if (!first || !last || last.time - first.time < SHORTEST_SPAN_MS) return progress;
      const seconds = (last.time - first.time) / 1000;
      // The chain grows meanwhile, so the time left goes by how fast the gap closes.
      const closing = (first.blocksLeft - last.blocksLeft) / seconds;
      return {
        ...progress,
        blocksPerSecond: (last.height - first.height) / seconds,
        secondsLeft: progress.secondsLeft ?? (closing > 0 ? progress.blocksLeft / closing : undefined),
      };
    },
  };
}
