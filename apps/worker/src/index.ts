export type { FollowedNetwork } from "./follower/follow-network.ts";
export { type RunningWorker, startWorker, type WorkerOptions, type WorkerTuning } from "./start-worker.ts";
