import { callLock, type Sql } from "@forc-index/postgres";
import { dropTables, dropViewSchema, indexerLock } from "@forc-index/tables";
import { countHandlerTime } from "../usage/metering.ts";
import type { DeploymentState } from "./facts.ts";

/** Deletes a retired deployment. If it is cut short, by a reader or by a crash, the next call goes on from there. */
export async function dropDeployment(sql: Sql, deployment: DeploymentState): Promise<void> {
  await dropTables(sql, deployment.id);
  await sql.begin(async (transaction) => {
    await callLock(transaction, "advisory_xact_lock", indexerLock(deployment));
    await dropViewSchema(transaction, deployment);
  });
  await countHandlerTime(sql);
  await sql`delete from forc_index.deployments where id = ${deployment.id} and role = 'retired'`;
}
