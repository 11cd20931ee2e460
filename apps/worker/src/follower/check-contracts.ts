import type { FindMissingContracts } from "@forc-index/chain";
import type { Sql } from "@forc-index/postgres";
import { findContractChecks, recordContractCheck } from "@forc-index/registry";

/** Asks the node whether deployments' contracts exist, since a wrong id would otherwise look like a quiet contract. */
export async function checkContracts(
  sql: Sql,
  chain: number,
  findMissing: FindMissingContracts,
  signal: AbortSignal,
): Promise<void> {
  for (const { deployment, ids } of await findContractChecks(sql, chain)) {
    // Following reports a node that is in trouble, and this is asked again.
    const missing = ids.length === 0 ? [] : await findMissing(ids, signal).catch(() => undefined);
    if (!missing) return;
    await recordContractCheck(sql, deployment, missing);
  }
}
