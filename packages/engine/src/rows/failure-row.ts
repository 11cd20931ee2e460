import { DecodeError, formatValue, tryDecode, type Value } from "@forc-index/abi";
import { describePanicReason, type PanicReceipt, type Receipt, type RevertReceipt } from "@forc-index/chain";
import { pairCalls } from "./call-frames.ts";
import type { ContractReader } from "./contract-reader.ts";
import type { Scope } from "./coverage.ts";
import type { Row } from "./row.ts";

interface Explanation {
  readonly reason: string;
  readonly code: string | null;
  readonly error: Value;
}

/** The revert codes of Sway's standard library, and how many values each logs first. */
const SIGNALS: ReadonlyMap<bigint, { readonly words: string; readonly logs: number }> = new Map([
  [0xffffffffffff0000n, { words: "require failed", logs: 1 }],
  [0xffffffffffff0001n, { words: "transfer to an address failed, for want of a free variable output", logs: 0 }],
  [0xffffffffffff0003n, { words: "assert_eq failed", logs: 2 }],
  [0xffffffffffff0004n, { words: "assert failed", logs: 0 }],
  [0xffffffffffff0005n, { words: "assert_ne failed", logs: 2 }],
  [0xffffffffffff0006n, { words: "reverted", logs: 1 }],
]);

interface LoggedValue {
  readonly logId: string;
  readonly value: Value;
  readonly words: string;
}

/** What the reverting contract logged in the `count` receipts before it reverted: all of it, or nothing. */
function readLastLogs(
  receipts: readonly Receipt[],
  revert: RevertReceipt,
  count: number,
  contract?: ContractReader,
): LoggedValue[] {
  const values = receipts.flatMap((receipt): LoggedValue[] => {
    if (receipt.type !== "LOG_DATA" || receipt.contractId !== revert.contractId || receipt.index < revert.index - count)
      return [];
    const reader = contract?.logs.get(receipt.logId);
    if (!reader) return [];
    const value = tryDecode(reader, receipt.data);
    return value instanceof DecodeError
      ? []
      : [{ logId: receipt.logId, value, words: formatValue(reader.type, value) }];
  });
  return values.length === count ? values : [];
}

function explainRevert(receipts: readonly Receipt[], revert: RevertReceipt, contract?: ContractReader): Explanation {
  const { code } = revert;
  const signal = SIGNALS.get(BigInt(code));
  const panic = signal ? undefined : contract?.findPanic(BigInt(code));
  if (!signal && !panic) return { reason: `reverted with code ${code}`, code, error: null };
  const logs = readLastLogs(receipts, revert, signal?.logs ?? 1, contract).filter(
    (log) => !panic || log.logId === panic.logId,
  );
  const detail = panic?.message ?? logs.map((log) => log.words).join(" and ");
  return {
    reason: `${signal?.words ?? "panicked"}${detail && `: ${detail}`}`,
    code,
    error: logs.length > 1 ? logs.map((log) => log.value) : (logs[0]?.value ?? null),
  };
}

function explainPanic({ reason, subject }: PanicReceipt): Explanation {
  const about = subject === null ? "" : ` (${subject})`;
  return { reason: `${describePanicReason(reason)}${about}`, code: (BigInt(reason) >> 56n).toString(), error: null };
}

/**
 * The one row of a failed transaction. It belongs to the indexed contract nearest the failure: the one that failed,
 * else the innermost whose call was under way, else the last that took part.
 */
export function failureRow(receipts: readonly Receipt[], scope: Scope): Row | undefined {
  const end = receipts.findLast((receipt) => receipt.type === "REVERT" || receipt.type === "PANIC");
  const frames = pairCalls(receipts).filter(({ call }) => scope.covers(call.to));
  const frame = frames.findLast((candidate) => !candidate.end) ?? frames.at(-1);
  const participants = receipts.flatMap((receipt) => [
    receipt.type === "TRANSFER" ? receipt.to : null,
    receipt.contractId,
  ]);
  const contractId = [...participants, frame?.call.to ?? null, end?.contractId ?? null].findLast(scope.covers);
  const last = end ?? receipts.at(-1);
  if (!contractId || !last) return undefined;

  let explanation: Explanation = { reason: "the transaction failed", code: null, error: null };
  if (end)
    explanation =
      end.type === "PANIC" ? explainPanic(end) : explainRevert(receipts, end, scope.readerOf(end.contractId));
  const culprit = end?.contractId ? `contract ${end.contractId}` : "the script";
  const fields = {
    ...explanation,
    function: frame?.call.to === contractId ? frame.call.functionName : null,
    reason: !end || end.contractId === contractId ? explanation.reason : `${explanation.reason}, in ${culprit}`,
  };
  return { table: "_Failure", contractId, receiptIndex: last.index, fields };
}
