import type { Receipt } from "@forc-index/chain";
import { compileIndexer, type Indexer } from "@forc-index/engine";
import type { IndexerPlan } from "@forc-index/project";
import type { SwayTest, TestLog } from "./forc-test-output.ts";
import { type DecodedRow, rowsOf } from "./rows.ts";

const ZERO_ID = `0x${"0".repeat(64)}`;

export interface DecodedTest {
  readonly name: string | null;
  readonly reverted: boolean;
  readonly rows: readonly DecodedRow[];
  /** How many logs are of other contracts, or of the test's own types. */
  readonly ignored: number;
}

interface Candidate {
  readonly indexer: Indexer;
  readonly knows: (log: TestLog) => boolean;
}

function rowsFor({ indexer }: Candidate, receipts: readonly Receipt[], succeeded: boolean): DecodedRow[] {
  return rowsOf(indexer, { id: ZERO_ID, index: 0, blockHeight: 0, blockTime: 0, succeeded, receipts });
}

/** The ABI that decodes the most of one contract's logs, if any has their types. */
function choose(candidates: readonly Candidate[], logs: readonly TestLog[]): Candidate | undefined {
  const decodedBy = (candidate: Candidate): number =>
    rowsFor(candidate, logs, true).filter(({ table }) => table !== "_Undecoded").length;
  return candidates
    .filter(({ knows }) => logs.some(knows))
    .map((candidate) => ({ candidate, decoded: decodedBy(candidate) }))
    .sort((left, right) => right.decoded - left.decoded)[0]?.candidate;
}

function decodeTest({ name, logs, revertCode }: SwayTest, candidates: readonly Candidate[]): DecodedTest {
  const last = logs.at(-1);
  const rows: DecodedRow[] = [];
  let used = 0;
  for (const contractId of new Set(logs.map((log) => log.contractId))) {
    const all = logs.filter((log) => log.contractId === contractId);
    const candidate = choose(candidates, all);
    if (!candidate) continue;
    const own = contractId === ZERO_ID ? all.filter(candidate.knows) : all;
    used += own.length;
    if (revertCode === undefined) rows.push(...rowsFor(candidate, own, true));
    else if (last?.contractId === contractId) {
      // forc does not say who reverted, and the last to log is the likeliest.
      const revert: Receipt = { type: "REVERT", index: last.index + 1, contractId, code: revertCode };
      rows.push(...rowsFor(candidate, [...own, revert], false));
    }
  }
  rows.sort((left, right) => Number(left.place._receipt_index) - Number(right.place._receipt_index));
  return {
    name,
    reverted: revertCode !== undefined,
    // A test is in no block and no transaction.
    rows: rows.map((row) => ({ ...row, place: { _contract_id: row.place._contract_id ?? null } })),
    ignored: logs.length - used,
  };
}

/** `forc test` deploys under ids of its own, so the manifest's ids and block ranges cannot choose the ABI. */
export function decodeTests(plan: IndexerPlan, tests: readonly SwayTest[]): DecodedTest[] {
  const ids = [...new Set(tests.flatMap(({ logs }) => logs.map(({ contractId }) => contractId)))];
  const lastBlock = ({ endBlock }: { endBlock?: number }): number => endBlock ?? Number.MAX_SAFE_INTEGER;
  // Of two versions that fit equally, the newer wins.
  const candidates = plan.contracts
    .toSorted((left, right) => lastBlock(right) - lastBlock(left))
    .map((contract) => ({
      indexer: compileIndexer({ ...plan, contracts: [{ ...contract, ids, startBlock: 0, endBlock: undefined }] }),
      knows: ({ logId }: TestLog): boolean => contract.bindings.logs.has(logId),
    }));
  return tests.map((test) => decodeTest(test, candidates));
}
