import type { BlockRange } from "@forc-index/chain";
import { hexToBytes, type Queryable } from "@forc-index/postgres";
import { REGISTRY_CHANNEL } from "./changes.ts";
import { DEPLOYMENTS } from "./cursor.ts";

/** Blocks that a running deployment has yet to index. */
export interface Demand extends BlockRange {
  readonly deployment: number;
  readonly namespace: string;
  /** Whole blocks, or only what its contracts did. Handlers that have never run need their first block whole. */
  readonly needs: "blocks" | "contracts" | "first block";
}

/** Up to block `last`, the lowest first. Idle deployments all wait for the same, so one of them stands for all. */
export async function readDemand(sql: Queryable, chain: number, last: number): Promise<Demand[]> {
  return await sql<Demand[]>`
    with waiting as (
      select id, namespace, d.cursor, end_block, start_block, reads_every_block, idle from ${sql.unsafe(DEPLOYMENTS)} d
      where chain = ${chain} and state = 'running' and role in ('live', 'pending') and d.cursor <= least(end_block, ${last}))
    select id as deployment, namespace, d.cursor as from, least(end_block, ${last}) as to, case
      when idle or not exists (select from forc_index.deployment_contracts where deployment = d.id) then 'blocks'
      when not reads_every_block then 'contracts'
      when d.cursor = start_block then 'first block'
      else 'blocks' end as needs
    from (select * from waiting where not idle union all (select * from waiting where idle order by end_block desc limit 1)) d
    order by 3, 4, 1`;
}

/**
 * Those of a deployment's contracts whose own history the archive lacks at a range's first block, and the last block
 * up to which that stays so. If there are none, the last block up to which it has them all.
 */
export async function findUncovered(
  sql: Queryable,
  chain: number,
  deploymentId: number,
  { from, to }: BlockRange,
): Promise<{ readonly contracts: readonly string[]; readonly to: number }> {
  const [found] = await sql<[{ contracts: string[] | null; lackedTo: number; coveredTo: number }]>`
    select array_agg('0x' || encode(contract_id, 'hex')) filter (where not is_covered) as contracts,
      least(min(from_block - 1) filter (where not is_covered), ${to}) as "lackedTo", least(min(to_block), ${to}) as "coveredTo"
    from forc_index.deployment_contracts contract left join lateral (
      select from_block, to_block from forc_index.archive_contract_ranges
      where chain = ${chain} and contract_id = contract.contract_id and to_block >= ${from} order by to_block limit 1) next on true,
      coalesce(from_block <= ${from}, false) is_covered
    where deployment = ${deploymentId}`;
  return found.contracts ? { contracts: found.contracts, to: found.lackedTo } : { contracts: [], to: found.coveredTo };
}

/** Has a deployment wait for these contracts' history too: its handlers are about to register them. */
export async function demandContracts(sql: Queryable, deploymentId: number, ids: readonly string[]): Promise<void> {
  await sql`
    insert into forc_index.deployment_contracts (deployment, contract_id)
    select ${deploymentId}, unnest(${ids.map(hexToBytes)}::bytea[]) on conflict do nothing`;
  // The follower would otherwise look only at its next poll.
  await sql`select pg_notify(${REGISTRY_CHANNEL}, namespace) from forc_index.deployments where id = ${deploymentId}`;
}
