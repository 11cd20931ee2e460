import { createHash } from "node:crypto";
import type { CallOutcome, ContractCall } from "@forc-index/chain";
import type { Queryable } from "@forc-index/postgres";

const READ_VERSION = 1;

function hashOf(height: number, { contractId, functionName, argumentData }: ContractCall): Buffer {
  const head = JSON.stringify([READ_VERSION, height, contractId, functionName]);
  return createHash("sha256").update(head).update(argumentData).digest();
}

export interface PlacedCall extends ContractCall {
  readonly height: number;
}

/** For each call, what it gave when it was made before, if it was. */
export async function findContractReads(
  sql: Queryable,
  chain: number,
  calls: readonly PlacedCall[],
): Promise<(CallOutcome | undefined)[]> {
  const hashes = calls.map((call) => hashOf(call.height, call));
  const rows = await sql<{ call_hash: Buffer; data: Buffer | null; failure: string }[]>`
    select call_hash, data, failure from forc_index.contract_reads
    where chain = ${chain} and call_hash = any(${hashes}::bytea[])`;
  const found = new Map(
    rows.map(({ call_hash, data, failure }) => [call_hash.toString("hex"), data ? { data } : { failure }]),
  );
  return hashes.map((hash) => found.get(hash.toString("hex")));
}

export async function keepContractRead(
  sql: Queryable,
  chain: number,
  call: PlacedCall,
  outcome: CallOutcome,
): Promise<void> {
  const [data, failure] = "data" in outcome ? [Buffer.from(outcome.data), null] : [null, outcome.failure];
  await sql`
    insert into forc_index.contract_reads (chain, call_hash, data, failure)
    values (${chain}, ${hashOf(call.height, call)}, ${data}, ${failure}) on conflict do nothing`;
}
