import type { BlockRange } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { type Demand, findGaps, findUncovered } from "@forc-index/registry";

/** The first blocks that a deployment is waiting for. */
export interface Gap extends BlockRange {
  readonly demand: Demand;
  /** Those of its contracts that the archive lacks there, or "*" if it needs whole blocks. */
  readonly contracts: readonly string[] | "*";
}

/** A block is covered if the archive has all of it, or has it for each of the deployment's contracts. */
export async function findGap(
  sql: Sql,
  chain: number,
  demand: Demand,
  archived: readonly BlockRange[],
): Promise<Gap | undefined> {
  for (let [gap] = findGaps(demand, archived); gap; ) {
    if (demand.needs === "blocks") return { ...gap, demand, contracts: "*" };
    if (demand.needs === "first block" && gap.from === demand.from) return { ...gap, demand, contracts: "*" };
    const { contracts, to } = await findUncovered(sql, chain, demand.deployment, gap);
    if (contracts.length > 0) return { from: gap.from, to, demand, contracts };
    [gap] = findGaps({ from: to + 1, to: demand.to }, archived);
  }
  return undefined;
}

/** What the order of sources goes by. Handlers that have never run are taken to need no more than their contracts. */
export const needsOf = ({ needs }: Demand): "blocks" | "contracts" => (needs === "blocks" ? needs : "contracts");
