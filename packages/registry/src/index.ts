export { type Account, listAccounts, saveAccount } from "./accounts/accounts.ts";
export { CHALLENGE_MINUTES, createChallenge, findChallenge, spendChallenge } from "./accounts/challenges.ts";
export { lockAccount, lockNamespace } from "./accounts/locks.ts";
export { changeNamespace, type NamespaceChange } from "./accounts/namespace-change.ts";
export {
  type NamespaceState,
  type QuotaName,
  type Role,
  readNamespace,
  readNamespaces,
} from "./accounts/namespace-state.ts";
export {
  type AccountRights,
  createToken,
  hashSecret,
  listTokens,
  lockToken,
  type NewToken,
  revokeToken,
  type Token,
  useToken,
} from "./accounts/tokens.ts";
export { pruneArchive } from "./deployments/archive-retention.ts";
export { type ChangeListener, createChangeListener } from "./deployments/changes.ts";
export { type Child, readChildren } from "./deployments/children.ts";
export { commitSlice, commitSlicesTogether, type Slice } from "./deployments/commit.ts";
export {
  advanceQuietDeployments,
  type DueDeployment,
  failDeployment,
  findDueDeployments,
  type Lane,
  postponeDeployment,
  recordIndexesBuilt,
} from "./deployments/cursor.ts";
export { type DeployRequest, type DeployResult, deploy, MAX_HEIGHT } from "./deployments/deploy.ts";
export { changesHandlerState, readLargestEntities } from "./deployments/handled.ts";
export {
  dropRetiredDeployments,
  promote,
  removeIndexer,
  resumeIndexer,
  rollBackIndexer,
  stopIndexer,
} from "./deployments/lifecycle.ts";
export { appendLogLines, type LogLine, readLogLines } from "./deployments/log-lines.ts";
export { type DeploymentSummary, findLiveDeployments, listDeployments, loadBundle } from "./deployments/lookup.ts";
export {
  addChain,
  type Chain,
  type Demand,
  type KnownNetwork,
  listChains,
  listCurrentChains,
  listNetworks,
  type NetworkEntry,
  readDemand,
  recordHead,
  registerNetworks,
  reportNetwork,
} from "./deployments/networks.ts";
export { FOLLOWER_SILENCE_SECONDS, type Progress, readProgress } from "./deployments/progress.ts";
export { selectChain } from "./deployments/select-chain.ts";
export { readHeartbeats, readStorageTotals, recordHeartbeat, tallyDeployments } from "./deployments/service-health.ts";
export { migrateDatabase } from "./migrate.ts";
export { enforceQuotas } from "./usage/holds.ts";
export { countHandlerTime, countQueries, measureStorage, readQueryRates } from "./usage/metering.ts";
export { type DefaultQuotas, defaultQuotas, quotaOf, reachedQuotas } from "./usage/quotas.ts";
