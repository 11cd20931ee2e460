import type { Queryable } from "@forc-index/postgres";
import { INDEX_VERSION } from "@forc-index/tables";
import { PROGRESS_CHANNEL } from "./changes.ts";
import type { DeploymentFacts } from "./life-cycle.ts";

export async function recordIndexesBuilt(sql: Queryable, deploymentId: number, revision: number): Promise<void> {
  await sql`
    update forc_index.deployments set built_revision = ${revision}, index_version = ${INDEX_VERSION}, job_problem = null
    where id = ${deploymentId} returning pg_notify(${PROGRESS_CHANNEL}, id::text)`;
}

/** Notes the index that a deployment's handlers wait for, or with null that they wait for none. */
export async function recordSearchIndex(
  sql: Queryable,
  deploymentId: number,
  wanted: DeploymentFacts["searchIndex"],
): Promise<void> {
  await sql`
    update forc_index.deployments set search_index = ${wanted && JSON.stringify(wanted)}::text::jsonb, job_problem = null
    where id = ${deploymentId}`;
}
