import { readTransactions } from "@forc-index/archive";
import type { BlockRange } from "@forc-index/chain";
import { UserError } from "@forc-index/errors";
import { garbled } from "@forc-index/handlers";
import type { Child } from "@forc-index/registry";
import type { SliceRun } from "../slices.ts";
import type { Session } from "./session.ts";

const MAX_CHILDREN = 50_000;

/**
 * Adds what the handlers registered in the block at `from`. A contract keeps the name that it was first given.
 *
 * @returns the first block of the range in which a new child did something, which the running batch lacks.
 */
export async function adoptChildren(
  { sql, chain }: SliceRun,
  session: Session,
  registered: readonly (readonly [id: string, name: string])[],
  range: BlockRange,
): Promise<number | null> {
  const added: Child[] = [];
  for (const [id, name] of registered) {
    if (!session.plan.contracts.some((contract) => contract.name === name)) throw garbled();
    if (session.children.has(id)) continue;
    if (session.children.size >= MAX_CHILDREN) {
      throw new UserError(`Handlers registered more than ${MAX_CHILDREN} contracts.`, 'Use contract_id = "*" instead.');
    }
    const child = { id, name, startBlock: range.from };
    session.children.set(id, child);
    session.unsaved.push(child);
    added.push(child);
  }
  if (added.length === 0) return null;
  session.indexer = session.indexer.withChildren([...session.children.values()]);
  const ids = added.map(({ id }) => id);
  const [first] = await readTransactions(sql, chain, ids, range);
  return first?.blockHeight ?? null;
}
