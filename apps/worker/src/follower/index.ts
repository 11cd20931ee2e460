export type { FollowedNetwork } from "./follow-network.ts";
export { startFollower } from "./start-follower.ts";
