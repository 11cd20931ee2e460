import type { Queryable } from "@forc-index/postgres";
import { INDEX_VERSION, type IndexerName } from "@forc-index/tables";
import { ARCHIVED_TO, DEPLOYMENTS } from "./cursor.ts";
import { type DeploymentFacts, type IndexingQueue, type Job, nextStep } from "./life-cycle.ts";

/** A deployment's facts, and what a worker needs to act on them. */
export interface DeploymentState extends DeploymentFacts, IndexerName {
  readonly id: number;
  readonly network: string;
  readonly chain: number | null;
  readonly revision: number;
  /** As it stood with the cursor at `nextBlock`. */
  readonly handlerWrites: number;
  /** Whether its last turn ended in an error. */
  readonly stalled: boolean;
  /** Whether it was deployed to get its namespace back under the storage quota. */
  readonly freesStorage: boolean;
  readonly live: (NonNullable<DeploymentFacts["live"]> & { readonly id: number }) | null;
}

const secondsSince = (time: string): string => `extract(epoch from now() - ${time})::float`;

const STATE = `
  select json_build_object(
    'id', d.id, 'namespace', d.namespace, 'identifier', d.identifier, 'network', d.network, 'chain', d.chain,
    'role', d.role, 'state', d.state, 'revision', d.revision, 'handlerWrites', d.handler_writes,
    'nextBlock', d.cursor, 'endBlock', d.end_block, 'targetHeight', d.target_height, 'archivedTo', ${ARCHIVED_TO},
    'idle', d.idle, 'postponed', d.turn_at > now(), 'stalled', d.problem is not null,
    'placement', d.placement, 'searchIndex', d.search_index, 'freesStorage', d.frees_storage,
    'chainState', case when d.chain is null then 'unknown' when d.chain <> n.chain then 'replaced' else 'current' end,
    'indexes', case when d.built_revision is null then 'none' when d.built_revision <> d.revision then 'changed'
      when d.index_version < ${INDEX_VERSION} then 'outdated' else 'current' end,
    'secondsSincePause', ${secondsSince("d.paused_until")}, 'secondsSinceTip', ${secondsSince("d.at_tip_at")},
    'secondsSinceRetired', ${secondsSince("d.retired_at")},
    'secondsSinceRunning', ${secondsSince(
      "greatest(d.requested_at, (select ran_at from forc_index.deployment_usage where deployment = d.id))",
    )},
    'live', case when d.role = 'pending' then (
      select json_build_object('id', live.id, 'nextBlock', live.cursor, 'secondsSincePause', ${secondsSince("live.paused_until")})
      from ${DEPLOYMENTS} live
      where live.namespace = d.namespace and live.identifier = d.identifier and live.role = 'live'
        and live.chain = d.chain and live.cursor > live.start_block) end) as state
  from ${DEPLOYMENTS} d join forc_index.networks n on n.name = d.network`;

/** One JSON column, which reads the same through drizzle and without it. The condition is on the row `d`. */
export const selectStates = (condition: string): string => `${STATE} where ${condition} order by d.turn_at, d.id`;

export async function readStates(
  sql: Queryable,
  condition: string,
  ...values: (string | number)[]
): Promise<DeploymentState[]> {
  const rows = await sql.unsafe<{ state: DeploymentState }[]>(selectStates(condition), values, { prepare: true });
  return rows.map(({ state }) => state);
}

/** A deployment with blocks to index. */
export interface DueDeployment extends DeploymentState {
  readonly chain: number;
  readonly archivedTo: number;
  readonly queue: IndexingQueue;
}

// The conditions below only spare us reading the many deployments that have nothing to do. `nextStep` decides.

/** The longest waiting first. */
export async function findDueDeployments(
  sql: Queryable,
  filter: { readonly chain: number } | { readonly namespace: string },
): Promise<DueDeployment[]> {
  const [column, value] = "chain" in filter ? ["chain", filter.chain] : ["namespace", filter.namespace];
  const condition = `d.${column} = $1 and not d.idle and d.state = 'running' and d.role in ('live', 'pending')
    and ${ARCHIVED_TO} is not null`;
  return (await readStates(sql, condition, value)).flatMap((state) => {
    const queue = nextStep(state).index;
    return queue ? [{ ...state, queue } as DueDeployment] : [];
  });
}

export interface DueJob {
  readonly job: Job;
  readonly deployment: DeploymentState;
}

const MAY_HAVE_A_JOB = `(d.role in ('pending', 'retired') or d.role = 'live' and (
  d.built_revision is distinct from d.revision or d.index_version < ${INDEX_VERSION} or d.search_index is not null
  or d.placement = 'wanted'))`;

/** Of all deployments, or of one. */
export async function findDueJobs(sql: Queryable, deploymentId?: number): Promise<DueJob[]> {
  const states = await (deploymentId === undefined
    ? readStates(sql, MAY_HAVE_A_JOB)
    : readStates(sql, "d.id = $1", deploymentId));
  return states.flatMap((deployment) => {
    const { job } = nextStep(deployment);
    return job ? [{ job, deployment }] : [];
  });
}
