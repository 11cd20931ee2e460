export { MAX_HEIGHT } from "@forc-index/schema";
export { type Account, listAccounts, saveAccount } from "./accounts/accounts.ts";
export { CHALLENGE_MINUTES, consumeChallenge, createChallenge, findChallenge } from "./accounts/challenges.ts";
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
  isTokenSecret,
  listTokens,
  lockToken,
  type NewToken,
  revokeToken,
  type Token,
  useToken,
} from "./accounts/tokens.ts";
export { countUnplaced, placeDeployment, requestPlacement } from "./citus/place.ts";
export { awaitShard, readInStep, recoverCommits, ShardBehindError } from "./citus/shard-cursor.ts";
export { listCitusWorkers } from "./citus/workers.ts";
export { pruneArchive } from "./deployments/archive-retention.ts";
export { type Advance, type ChangeListener, createChangeListener, tableMark } from "./deployments/changes.ts";
export { type Child, readChildren } from "./deployments/children.ts";
export { commitSlice, commitSlicesTogether, type Slice } from "./deployments/commit.ts";
export { findContractChecks, recordContractCheck } from "./deployments/contract-checks.ts";
export { endPause, pauseCursor } from "./deployments/cursor.ts";
export { type Demand, demandContracts, findUncovered, readDemand } from "./deployments/demand.ts";
export { type DeployRequest, type DeployResult, deploy } from "./deployments/deploy.ts";
export { dropDeployment } from "./deployments/drop.ts";
export {
  type DeploymentState,
  type DueDeployment,
  type DueJob,
  findDueDeployments,
  findDueJobs,
} from "./deployments/facts.ts";
export { changesHandlerState, readLargestEntities } from "./deployments/handled.ts";
export { recordIndexesBuilt, recordSearchIndex } from "./deployments/index-records.ts";
export {
  removeIndexer,
  resumeIndexer,
  rollBackIndexer,
  stopIndexer,
} from "./deployments/indexer-commands.ts";
export { type IndexingQueue, type Job, PAUSE_SECONDS } from "./deployments/life-cycle.ts";
export { appendLogLines, type LogLine, readLogLines } from "./deployments/log-lines.ts";
export {
  type DeploymentSummary,
  findLiveDeployments,
  listDeployments,
  loadBundle,
  readConfiguration,
  type StoredBundle,
} from "./deployments/lookup.ts";
export {
  addChain,
  type Chain,
  type KnownNetwork,
  listChains,
  listCurrentChains,
  listNetworks,
  type NetworkEntry,
  recordHead,
  registerNetworks,
  reportNetwork,
} from "./deployments/networks.ts";
export { failDeployment, postponeDeployment, reportJobProblem } from "./deployments/problems.ts";
export { FOLLOWER_SILENCE_SECONDS, type Progress, readProgress } from "./deployments/progress.ts";
export { advanceQuietCursors } from "./deployments/quiet-cursors.ts";
export { readHeartbeats, readStorageTotals, recordHeartbeat, tallyDeployments } from "./deployments/service-health.ts";
export {
  selectChain,
  selectEndOfChanges,
  selectLastCommits,
  selectPlace,
} from "./deployments/subscription-statements.ts";
export { switchDeployment } from "./deployments/switch.ts";
export { listWorkers, reportWorker } from "./deployments/worker-processes.ts";
export { findHistoryWarning, recordEstimates, reportMissingBlocks, type SyncEstimate } from "./history/estimates.ts";
export { findGaps } from "./history/gaps.ts";
export {
  describeMissing,
  type HistoryStep,
  isNode,
  planHistory,
  type SourceName,
  type SourceOffer,
  secondsOf,
} from "./history/plan-history.ts";
export { migrateDatabase } from "./migrate.ts";
export { enforceQuotas } from "./usage/holds.ts";
export { countFetched, countHandlerTime, countQueries, measureStorage, readQueryRates } from "./usage/metering.ts";
export {
  type DefaultQuotas,
  defaultQuotas,
  handlerHold,
  quotaOf,
  type ReachedQuotas,
  reachedQuotas,
} from "./usage/quotas.ts";
export { pruneUsage, readTraffic } from "./usage/traffic.ts";
