export { connectNetwork, type NetworkSettings } from "./connect-network.ts";
export { startFollower } from "./start-follower.ts";
