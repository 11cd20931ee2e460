import type { Anchor, ChainHead } from "@forc-index/chain";
import type { Queryable } from "@forc-index/postgres";
import { escapeText } from "@forc-index/postgres";
import type { SourceOffer } from "../history/plan-history.ts";
import { DEPLOYMENTS } from "./cursor.ts";

export interface NetworkEntry {
  readonly name: string;
  /** Of its URLs, without paths or credentials. */
  readonly origins: readonly string[];
}

/** Records what this process was told to follow. The first is the default. */
export async function registerNetworks(sql: Queryable, networks: readonly NetworkEntry[]): Promise<void> {
  for (const [position, { name, origins }] of networks.entries()) {
    await sql`
      insert into forc_index.networks (name, position, origins) values (${name}, ${position}, ${origins}::text[])
      on conflict (name) do update set position = excluded.position, origins = excluded.origins, seen_at = now()`;
  }
}

export interface KnownNetwork extends NetworkEntry {
  /** Null until its node has answered. */
  readonly fuelChainId: string | null;
  readonly height: number | null;
  readonly problem: string | null;
  readonly secondsSinceSeen: number;
  readonly sources: readonly SourceOffer[] | null;
}

/**
 * The default first. One that operators have stopped following comes last, and is left out after ten minutes unless a
 * deployment still waits for it.
 */
export async function listNetworks(sql: Queryable): Promise<KnownNetwork[]> {
  return await sql<KnownNetwork[]>`
    select name, origins, sources, fuel_chain_id as "fuelChainId", head_height as height, coalesce(problem, fetch_problem) as problem,
      extract(epoch from now() - seen_at)::float as "secondsSinceSeen"
    from forc_index.networks n left join forc_index.chains c on c.id = n.chain
    where seen_at > (select max(seen_at) from forc_index.networks) - interval '10 minutes' or exists (
      select from ${sql.unsafe(DEPLOYMENTS)} d
      where network = n.name and state = 'running' and role in ('live', 'pending') and coalesce(d.cursor <= end_block, true))
    order by seen_at < (select max(seen_at) from forc_index.networks) - interval '30 seconds', position, seen_at desc, name`;
}

export interface Chain {
  readonly id: number;
  readonly fuelChainId: string;
  readonly firstBlockId: string | null;
  readonly head: Anchor;
}

/** Every chain that a network's node has served: the current one, then the newest. */
export async function listChains(sql: Queryable, network: string): Promise<Chain[]> {
  return await sql<Chain[]>`
    select c.id, fuel_chain_id as "fuelChainId", first_block_id as "firstBlockId",
      json_build_object('height', head_height, 'id', head_id) as head
    from forc_index.chains c join forc_index.networks n on n.name = c.network
    where n.name = ${network} order by c.id = n.chain desc, c.id desc`;
}

/** The id of the chain that each network is on. */
export async function listCurrentChains(sql: Queryable): Promise<number[]> {
  const rows = await sql<{ chain: number }[]>`select chain from forc_index.networks where chain is not null`;
  return rows.map(({ chain }) => chain);
}

export async function addChain(sql: Queryable, network: string, head: ChainHead): Promise<Chain> {
  const [row] = await sql<[{ id: number }]>`
    insert into forc_index.chains (network, fuel_chain_id, head_height, head_id)
    values (${network}, ${head.chainId}, ${head.height}, ${head.id}) returning id`;
  return { id: row.id, fuelChainId: head.chainId, firstBlockId: null, head };
}

/**
 * Records a look at the node that began `elapsedMs` ago. Deployments from before then learn their chain and how far
 * they have to go, so one made just after a reset never lands on the chain from before it.
 */
export async function recordHead(sql: Queryable, network: string, chain: Chain, elapsedMs: number): Promise<void> {
  await sql`
    with head as (
      update forc_index.chains set head_height = ${chain.head.height}, head_id = ${chain.head.id}, first_block_id = ${chain.firstBlockId}
      where id = ${chain.id} and (head_height < ${chain.head.height}
        or head_height = ${chain.head.height} and first_block_id is distinct from ${chain.firstBlockId})
    ), current as (
      update forc_index.networks set chain = ${chain.id} where name = ${network} and chain is distinct from ${chain.id}
    )
    update forc_index.deployments set chain = ${chain.id}, target_height = ${chain.head.height}
    where id in (
      select id from forc_index.deployments
      where network = ${network} and target_height is null and coalesce(chain, ${chain.id}) = ${chain.id}
        and requested_at <= now() - ${elapsedMs}::float * interval '1 millisecond'
      for no key update skip locked)`;
}

export interface NetworkReport {
  /** Why the tip cannot be read, and why blocks cannot be fetched. */
  readonly tip: string | null;
  readonly fetch: string | null;
  /** Undefined until each has been asked what it has. */
  readonly sources: readonly SourceOffer[] | undefined;
}

/** The follower's sign of life. */
export async function reportNetwork(
  sql: Queryable,
  network: string,
  { tip, fetch, sources }: NetworkReport,
): Promise<void> {
  await sql`
    update forc_index.networks
    set seen_at = now(), problem = ${tip && escapeText(tip)}, fetch_problem = ${fetch && escapeText(fetch)},
      sources = ${sources ? JSON.stringify(sources) : null}::text::jsonb
    where name = ${network}`;
}
