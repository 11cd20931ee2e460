import { DecodeError, tryDecode } from "@forc-index/abi";
import type { ContractSelection, PlacedTransaction } from "@forc-index/archive";
import type { ContractReader } from "./contract-reader.ts";

/** What an indexer makes of the contracts in one transaction. */
export interface Scope {
  /** Whether a contract gets rows in the built-in tables. */
  covers(contractId: string | null): contractId is string;
  /** The ABI that is known to describe a contract. */
  readerOf(contractId: string | null): ContractReader | undefined;
  /** The ABI to try on a log: the first of the contract's own that has the log's id, else one under "*" that has it. */
  readerOfLog(contractId: string | null, logId: string): ContractReader | undefined;
}

/** Which ABI holds for which contract at which block. */
export interface Coverage {
  readonly selection: ContractSelection;
  scopeOf(transaction: PlacedTransaction): Scope;
}

function holdsAt({ plan }: ContractReader, height: number): boolean {
  return height >= plan.startBlock && height <= (plan.endBlock ?? height);
}

export function createCoverage(readers: readonly ContractReader[], triesEveryAbi: boolean): Coverage {
  const wildcards = readers.filter(({ plan }) => plan.ids === "*");
  const named = new Map<string, ContractReader[]>();
  for (const reader of readers) {
    for (const id of reader.plan.ids === "*" ? [] : reader.plan.ids) named.set(id, [...(named.get(id) ?? []), reader]);
  }

  function scopeOf({ blockHeight, receipts }: PlacedTransaction): Scope {
    const byName = (contractId: string | null): ContractReader | undefined =>
      contractId === null ? undefined : named.get(contractId)?.find((reader) => holdsAt(reader, blockHeight));
    const readerOfLog: Scope["readerOfLog"] = (contractId, logId) => {
      const first = byName(contractId);
      if (contractId === null || (first && (!triesEveryAbi || first.logs.has(logId)))) return first;
      const hasLog = (reader: ContractReader): boolean => reader.logs.has(logId) && holdsAt(reader, blockHeight);
      return named.get(contractId)?.find(hasLog) ?? wildcards.find(hasLog) ?? first;
    };

    // Under "*", a log that fits is our only evidence that the ABI describes a contract.
    let matched: Map<string | null, ContractReader> | undefined;
    for (const receipt of wildcards.length > 0 ? receipts : []) {
      if (receipt.type !== "LOG_DATA" || matched?.has(receipt.contractId) || byName(receipt.contractId)) continue;
      const reader = readerOfLog(receipt.contractId, receipt.logId);
      const log = reader?.logs.get(receipt.logId);
      if (!reader || !log || tryDecode(log, receipt.data) instanceof DecodeError) continue;
      matched = (matched ?? new Map()).set(receipt.contractId, reader);
    }
    return {
      covers: (contractId): contractId is string =>
        contractId !== null && (matched !== undefined || byName(contractId) !== undefined),
      readerOf: (contractId) => byName(contractId) ?? matched?.get(contractId),
      readerOfLog,
    };
  }

  return { selection: wildcards.length > 0 ? "*" : [...named.keys()], scopeOf };
}
