import type { Queryable } from "@forc-index/postgres";
import { LAYOUT_VERSION } from "@forc-index/schema";
import type { IndexerName } from "@forc-index/tables";
import { FOLLOWER_SILENCE_SECONDS, type Progress, progressExpression } from "./progress.ts";

export interface LiveDeployment extends IndexerName {
  readonly id: number;
  /** Changes when its indexes do. */
  readonly revision: number;
  readonly isPrivate: boolean;
  /** Whether its rows are, or soon will be, on a Citus worker. */
  readonly isDistributed: boolean;
}

export async function findLiveDeployments(
  sql: Queryable,
  namespace: string,
  identifier?: string,
): Promise<LiveDeployment[]> {
  return await sql<LiveDeployment[]>`
    select id, namespace, identifier, revision, is_private as "isPrivate", placement is not null as "isDistributed"
    from forc_index.deployments
    where role = 'live' and namespace = ${namespace} ${identifier === undefined ? sql`` : sql`and identifier = ${identifier}`}
    order by identifier`;
}

export interface StoredBundle {
  /** For `parseBundle`. */
  readonly json: unknown;
  /** The `LAYOUT_VERSION` that its tables were made with. */
  readonly layout: number;
  /** Whether its model should be derived on another thread. */
  readonly mayBeLarge: boolean;
}

/** Undefined once the deployment is gone. */
export async function loadBundle(sql: Queryable, deploymentId: number): Promise<StoredBundle | undefined> {
  const [row] = await sql<{ bundle: string; layout_version: number; is_large: boolean | null }[]>`
    select bundle, layout_version, is_large from forc_index.deployments where id = ${deploymentId}`;
  if (row && row.layout_version > LAYOUT_VERSION) {
    throw new Error(`Deployment ${deploymentId} was made by a newer forc-index. Upgrade this process.`);
  }
  return row && { json: JSON.parse(row.bundle), layout: row.layout_version, mayBeLarge: row.is_large !== false };
}

/** What a bundle says, but for its ABIs and code. */
export async function readConfiguration(sql: Queryable, deploymentId: number): Promise<object | undefined> {
  const [row] = await sql`
    select bundle, (select fuel_chain_id from forc_index.chains where id = chain) as "chainId"
    from forc_index.deployments where id = ${deploymentId}`;
  if (!row) return undefined;
  const { contracts, tables, indexes = [], entities, handlers, transactions, outgoingCalls } = JSON.parse(row.bundle);
  return {
    chainId: row.chainId,
    contracts: contracts.map(({ name, ids, startBlock, endBlock = null }: Record<string, unknown>) => ({
      name,
      ids,
      startBlock,
      endBlock,
    })),
    tables: tables ?? null,
    indexes,
    entities: entities ?? null,
    hasHandlers: handlers !== undefined,
    transactions: transactions === true,
    outgoingCalls: outgoingCalls === true,
  };
}

export interface DeploymentSummary extends IndexerName {
  readonly id: number;
  readonly role: "live" | "pending" | "previous";
  readonly isPrivate: boolean;
  readonly network: string;
  readonly startBlock: number;
  readonly endBlock: number | null;
  readonly rowCounts: Record<string, number>;
  readonly createdAt: Date;
  readonly progress: Progress;
  /** Where its next blocks come from, and how long it will take to catch up. Null unless it is far behind. */
  readonly source: string | null;
  readonly secondsLeft: number | null;
  /** Null until the node has been asked. */
  readonly missingContracts: string[] | null;
}

/** In order of name, then live, pending and previous. A filter that is left out lets everything through. */
export async function listDeployments(
  sql: Queryable,
  filter: { readonly namespaces?: readonly string[]; readonly identifier?: string },
): Promise<DeploymentSummary[]> {
  return await sql<DeploymentSummary[]>`
    select id, namespace, identifier, role, is_private as "isPrivate", listed.network, start_block as "startBlock", end_block as "endBlock",
      row_counts as "rowCounts", created_at as "createdAt", ${sql.unsafe(progressExpression("listed.id"))} as progress,
      source, seconds_left as "secondsLeft",
      (select missing from forc_index.contract_checks checked where checked.deployment = id) as "missingContracts"
    from forc_index.deployments listed
    left join forc_index.sync_estimates on deployment = id and state = 'running' and role <> 'previous'
      and made_at > now() - ${FOLLOWER_SILENCE_SECONDS} * interval '1 second'
    where role <> 'retired'
      ${filter.namespaces ? sql`and namespace = any(${filter.namespaces}::text[])` : sql``}
      ${filter.identifier === undefined ? sql`` : sql`and identifier = ${filter.identifier}`}
    order by namespace, identifier, role`;
}
