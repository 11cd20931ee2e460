import type { Queryable } from "@forc-index/postgres";
import { hexToBytes } from "@forc-index/postgres";

/** A contract that a handler registered. It is indexed from the start of that block. */
export interface Child {
  readonly id: string;
  /** The manifest's name for its ABI. */
  readonly name: string;
  readonly startBlock: number;
}

export async function readChildren(sql: Queryable, deploymentId: number): Promise<Child[]> {
  return await sql<Child[]>`
    select '0x' || encode(contract_id, 'hex') as id, name, start_block as "startBlock"
    from forc_index.factory_children where deployment = ${deploymentId} order by start_block, name collate "C"`;
}

/** Within the transaction that moves the cursor past their blocks. */
export async function addChildren(sql: Queryable, deploymentId: number, children: readonly Child[]): Promise<void> {
  if (children.length === 0) return;
  await sql`
    with added as (
      insert into forc_index.factory_children (deployment, contract_id, name, start_block)
      select ${deploymentId}, * from unnest(
        ${children.map(({ id }) => hexToBytes(id))}::bytea[], ${children.map(({ name }) => name)}::text[],
        ${children.map(({ startBlock }) => startBlock)}::int[])
      returning deployment, contract_id)
    insert into forc_index.deployment_contracts (deployment, contract_id) select * from added on conflict do nothing`;
}
