import { type Anchor, type BlockSource, type ChainHead, DifferentChainError } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { addChain, type Chain, listChains } from "@forc-index/registry";

/** How many of a network's earlier chains a node is compared with, in case it has gone back to one. */
const REMEMBERED_CHAINS = 8;

function anchorsOf({ firstBlockId, head }: Chain): Anchor[] {
  return firstBlockId !== null && head.height > 1 ? [{ height: 1, id: firstBlockId }, head] : [head];
}

/** The node's head if it serves this chain, and undefined if it serves another. */
export async function headOn(chain: Chain, source: BlockSource, signal: AbortSignal): Promise<ChainHead | undefined> {
  try {
    const head = await source.head(anchorsOf(chain), signal);
    return head.chainId === chain.fuelChainId ? head : undefined;
  } catch (error) {
    if (error instanceof DifferentChainError) return undefined;
    throw error;
  }
}

/**
 * The chain that a network's node serves: the current one, an earlier one (so that a URL that was wrong for a while
 * costs nobody their rows), or a new one.
 */
export async function identifyChain(
  sql: Sql,
  network: string,
  source: BlockSource,
  signal: AbortSignal,
): Promise<Chain> {
  const known = (await listChains(sql, network)).slice(0, REMEMBERED_CHAINS);
  for (const chain of known) {
    const head = await headOn(chain, source, signal);
    // The current chain's node may just be lagging. An earlier chain has to be there in full.
    if (head && (chain === known[0] || head.height >= chain.head.height)) return chain;
  }
  return await addChain(sql, network, await source.head([], signal));
}
