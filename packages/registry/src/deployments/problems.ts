import { escapeText, type Queryable, type Sql } from "@forc-index/postgres";
import { PROGRESS_CHANNEL } from "./changes.ts";
import { UPDATED_CURSOR } from "./cursor.ts";
import { appendLogLines, type LogLine } from "./log-lines.ts";

const RETRY_SECONDS = 1;

/** Has a deployment wait a little before its next turn, and show as STALLED until a slice is written. */
export async function postponeDeployment(sql: Queryable, deploymentId: number, cause: string): Promise<void> {
  await sql`
    update forc_index.deployments
    set problem = ${escapeText(cause)}, turn_at = now() + ${RETRY_SECONDS} * interval '1 second'
    where id = (
      select id from forc_index.deployments where id = ${deploymentId} and state = 'running' for no key update skip locked)`;
}

export interface DeploymentFault {
  readonly cause: string;
  readonly lines: readonly LogLine[];
  /** Where the cursor must stand. If another worker has moved it, the fault may have come of reading its newer rows. */
  readonly height?: number;
  readonly handlerMs?: number;
}

/** For a fault that trying again cannot mend. Its rows stay, and are served if they were. */
export async function failDeployment(sql: Sql, deploymentId: number, fault: DeploymentFault): Promise<void> {
  const { cause, lines, height, handlerMs = 0 } = fault;
  await sql.begin(async (transaction) => {
    const failed = await transaction`
      update forc_index.deployments d set state = 'failed', problem = ${escapeText(cause)}, handler_ms = handler_ms + ${handlerMs}
      where id = ${deploymentId} and state = 'running'
        ${height === undefined ? transaction`` : transaction`and ${transaction.unsafe(UPDATED_CURSOR)} = ${height}`}
      returning pg_notify(${PROGRESS_CHANNEL}, id::text)`;
    if (failed.length > 0) await appendLogLines(transaction, deploymentId, lines);
  });
}

/** Says why a deployment's job has not been done. It shows as STALLED until the job is, and each new cause is logged. */
export async function reportJobProblem(sql: Queryable, deploymentId: number, cause: string): Promise<void> {
  const changed = await sql`
    update forc_index.deployments set job_problem = ${escapeText(cause)}
    where id = ${deploymentId} and job_problem is distinct from ${escapeText(cause)} returning id`;
  if (changed.length > 0)
    await appendLogLines(sql, deploymentId, [{ level: "warn", blockHeight: null, message: cause }]);
}
