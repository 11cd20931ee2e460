import { DecodeError, formatType, tryDecode } from "@forc-index/abi";
import { toHex } from "@forc-index/abi/hex";
import type { LogDataReceipt, LogReceipt } from "@forc-index/chain";
import type { Scope } from "./coverage.ts";
import { proxyRow } from "./proxy-row.ts";
import type { Row, TableNames } from "./row.ts";

function undecoded(contractId: string, receiptIndex: number, logId: string, data: string, reason: string): Row {
  return { table: "_Undecoded", contractId, receiptIndex, fields: { log_id: logId, data, reason } };
}

/** A row in the logged type's table if the bytes fit it exactly, and else one in `_Undecoded`. */
export function logDataRow(receipt: LogDataReceipt, scope: Scope, tables: TableNames): Row | undefined {
  const { contractId, index, logId, data } = receipt;
  const reader = scope.readerOfLog(contractId, logId);
  if (!reader || contractId === null) return undefined;
  const log = reader.logs.get(logId);
  if (!log?.binding) {
    const ofProxy = tables.has("_ProxyEvent") ? proxyRow(receipt, contractId) : undefined;
    return ofProxy ?? undecoded(contractId, index, logId, toHex(data), `The ABI has no logged type with id ${logId}.`);
  }
  const value = tryDecode(log, data);
  if (value instanceof DecodeError) {
    return undecoded(
      contractId,
      index,
      logId,
      toHex(data),
      `It does not fit ${formatType(log.type)}. ${value.message}`,
    );
  }
  return {
    table: log.binding.table.name,
    contractId,
    receiptIndex: index,
    fields: log.binding.toFields(value),
    entry: reader.plan,
  };
}

/** Only assembly makes these: Sway's `log` always gives a LOG_DATA receipt. */
export function registerLogRow({ contractId, index, ra, rb, rc, rd }: LogReceipt, scope: Scope): Row | undefined {
  const reader = scope.readerOf(contractId);
  if (!reader || contractId === null || reader.plan.ids === "*") return undefined;
  const registers = [ra, rb, rc, rd].map((word) => BigInt(word).toString(16).padStart(16, "0")).join("");
  return undecoded(
    contractId,
    index,
    rb,
    `0x${registers}`,
    "A LOG receipt holds four registers, which no ABI describes.",
  );
}
