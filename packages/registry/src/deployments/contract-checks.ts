import type { Queryable } from "@forc-index/postgres";

/** Of one deployment's ids. A wrong network or a stale record shows in the first few. */
const CHECKED_IDS = 50;
const CHECKS_PER_ROUND = 10;

export interface ContractCheck {
  readonly deployment: number;
  /** Those of its contracts of which the archive has nothing. */
  readonly ids: readonly string[];
}

/** New deployments, and then those whose contracts were missing: less often, the longer that has been so. */
export async function findContractChecks(sql: Queryable, chain: number): Promise<ContractCheck[]> {
  return await sql<ContractCheck[]>`
    select id as deployment, array(
      select '0x' || encode(contract_id, 'hex') from (
        select contract_id from forc_index.deployment_contracts where deployment = d.id order by 1 limit ${CHECKED_IDS}) named
      where not exists (select from forc_index.archive_chunks where chain = ${chain} and contract_id = named.contract_id)) as ids
    from forc_index.deployments d left join forc_index.contract_checks c on c.deployment = d.id
    where chain = ${chain} and role in ('live', 'pending') and (checked_at is null or missing <> '{}'
      and now() - checked_at > interval '2 seconds' + least((now() - requested_at) / 10, interval '10 minutes'))
    order by checked_at nulls first, id desc limit ${CHECKS_PER_ROUND}`;
}

export async function recordContractCheck(
  sql: Queryable,
  deploymentId: number,
  missing: readonly string[],
): Promise<void> {
  await sql`
    insert into forc_index.contract_checks (deployment, missing)
    select id, ${missing}::text[] from forc_index.deployments where id = ${deploymentId}
    on conflict (deployment) do update set missing = excluded.missing, checked_at = now()`;
}
